"""Titles, second headers, totals and notes are left out, and no row of data is taken for one."""

import pytest
from files_for_tests import rows, saved, squares
from hypothesis import given
from hypothesis import strategies as st

import geoclust as gc

HEAD, BODY = "id,cases,people\n", "A1,3,800\nA2,5,950\nA3,9,700\n"
ROWS = [["A1", 3, 800], ["A2", 5, 950], ["A3", 9, 700]]
TITLES = [
    "",
    "Deaths\n",
    "Deaths by area, 2020\n",
    "Deaths by area, both sexes, 2020\n\n",
    "Deaths by area, both sexes, all ages\n",
    '"Deaths, by area"\n\n"All ages"\n\nSorted by rate\n\n',
    "Deaths,,\n,,\n",
]
SECOND_HEADERS = ["", "Area,Deaths in 2020,Residents\n", ",n,persons\n", "#adm2+code,#affected,#population\n"]
TOTALS = ["", "Total,17,2450\n", "Insgesamt,17,2450\n"]
NOTES = [
    "",
    '"---"\n' + '"A remark, made up."\n' * 40,
    "\nNotes:\n" + "Counts are provisional, and may change\n" * 20,
    "Source: the registry, 2020\n",
    "Counts are provisional, as is usual, and may change.\n",
    ",,\nMade by the registry,,\n* under five,,\n",
    '\n"\nOver two lines\n"\n',
    " Fonte: made up\n Nota:\n Em 2011, algo mudou; ver, o texto; aqui\n&\n",
    ",,\n" * 3000,
]


@given(*map(st.sampled_from, (TITLES, SECOND_HEADERS, TOTALS, NOTES, ",;\t")))
def test_any_dress_gives_the_same_table(tmp_path_factory, title, second, total, notes, sep):
    table = (HEAD + second + BODY + total).replace(",", sep)
    title, notes = (part.replace(",,", sep * 2) for part in (title, notes))
    read = gc.read_table(saved(tmp_path_factory.mktemp("t"), title + table + notes))
    assert (list(read.columns), rows(read)) == (["id", "cases", "people"], ROWS)
    assert read["cases"].dtype.kind == "i"


@pytest.mark.parametrize(
    "row",
    [
        "A0,Suppressed,Not Applicable",
        "A0,held back,pending",
        "Ash,<5,N/A",
        "Ash,x,..",
        "A0,,",
        "Ash,too few cases,people unknown",
        "Ash,withheld number,",
        "North,held,",
        "A0,-,-",
        "Total Springs,17,900",
        "Total,2,900",
        "*Ash,4,900",
        "(unknown),4,",
        "Ash Co.,Suppressed,Suppressed",
    ],
)
def test_an_odd_row_of_data_stays_whether_first_or_last(tmp_path, row):
    for text, at in ((f"{HEAD}{row}\n{BODY}", 0), (f"{HEAD}{BODY}{row}\n", 3)):
        table = gc.read_table(saved(tmp_path, text))
        assert (len(table), table["id"][at]) == (4, row.split(",")[0])


def test_the_boundaries_tell_a_total_from_an_area(tmp_path):
    path = saved(tmp_path, "id,cases\na,1\nb,2\nTotal,3\n")
    assert gc.read(path, boundaries=squares(["a", "b", "Total"]), on="id")["cases"].tolist() == [1, 2, 3]
    cases = gc.read(path, boundaries=squares("ab"), on="id")["cases"]
    assert (cases.tolist(), cases.dtype.kind) == ([1, 2], "i")
    with pytest.raises(gc.InputError, match="lack the table's identifiers 'Total Springs'"):
        gc.read(saved(tmp_path, "id,cases\na,1\nb,2\nTotal Springs,9\n"), boundaries=squares("ab"), on="id")


def test_subtotals_marked_in_a_column_of_notes(tmp_path):
    text = (
        '"Notes"\t"Code"\t"Age"\tDeaths\n\t"01"\t"o"\tSuppressed\n\t"01"\t"y"\t3\n"Total"\t"01"\t\t9\n'
        '\t"02"\t"y"\t4\n"Total"\t"02"\t\t4\n"Total"\t\t\t13\n"---"\n"Dataset: made up"\n'
    )
    for name in ("export.txt", "export.xls"):
        table = gc.read_table(saved(tmp_path, text, name))
        assert rows(table.iloc[:, 1:]) == [["01", "o", "Suppressed"], ["01", "y", "3"], ["02", "y", "4"]]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("id,Low,n,Low\na,1,2,3\nb,4,5,6\n", ["id", "Low (1)", "n", "Low (2)"]),
        (
            "id,Deaths,,People,\n,M,F,M,F\na,1,2,30,40\nb,4,5,60,70\n",
            ["id", "Deaths M", "Deaths F", "People M", "People F"],
        ),
        ("Deaths, by year\nid,2019,2020\na,1,2\nb,4,5\n", ["id", "2019", "2020"]),
        ('"id" "n"\n"1" "a" 2\n"2" "b" 5\n', ["column_1", "id", "n"]),
        ('"Units :","Persons"\n"Date :","2011"\n\nid,2011\na,2\nb,5\n', ["id", "2011"]),
        ("id,,cases\na,x,2\nb,y,5\n", ["id", "column_2", "cases"]),
        ("Deaths, 2020\n,id,cases\n0,a,2\n1,b,5\n", ["column_1", "id", "cases"]),
    ],
)
def test_headers(tmp_path, text, names):
    table = gc.read_table(saved(tmp_path, text))
    assert (list(table.columns), table["id"].tolist()) == (names, ["a", "b"])


def test_the_identifier_may_be_named_by_either_header(tmp_path):
    path = saved(tmp_path, "GEO_ID,X_001E\nGeography,Estimate\n001,12\n002,30\n")
    for key, column in (("GEO_ID", "X_001E"), ("Geography", "Estimate")):
        assert gc.read(path, boundaries=squares("12"), on=(key, "id"))[column].tolist() == [12, 30]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("id,n,note\na,800,\nb,1,500,\nc,900,\n", 3),
        ("id,n,note\na,1,800,\nb,1,500,\nc,900,\n", 2),
        ("id,n,\na,800,\nb,1,500,\nc,900,\n", 3),
        ("Title\n\nid;n;note\n" + "a;800;\n" * 300 + "b;1;500;\n", 304),
    ],
)
def test_a_field_too_many_is_refused(tmp_path, text, line):
    with pytest.raises(gc.InputError, match=f"more values than its header.* line {line} "):
        gc.read_table(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,n,note\na,800,x\nb,1,500,\nc,900,y\n", "field too many in line 3"),
        ("id,n,m\na,8,1\nb,5\nc,9,2\n", "fewer fields than its header in line 3"),
        ("id,n,\na,800,\nb,1,500\nc,900,\n", "last column that has no name"),
    ],
)
def test_a_row_that_may_have_slid(tmp_path, text, message):
    with pytest.warns(UserWarning, match=message):
        gc.read_table(saved(tmp_path, text))


def test_stray_quotes(tmp_path):
    with pytest.raises(gc.InputError, match="stray quote in line 2"):
        gc.read_table(saved(tmp_path, 'id,n\n"a,1\n"b,2\nc,3\n'))
    assert rows(gc.read_table(saved(tmp_path, 'id,n\n5" pipe,1\n "b,\nc",2\n'))) == [
        ['5" pipe', 1],
        ["b,\nc", 2],
    ]


@pytest.mark.parametrize("row", ["\nA4,Suppressed,", "A4,,counted with another area.", "All Saints,40,9000"])
def test_a_last_row_that_resembles_a_note_or_a_total(tmp_path, row):
    assert len(gc.read_table(saved(tmp_path, f"{HEAD}A0,<5,N/A\n{BODY}{row}\n"))) == 5
