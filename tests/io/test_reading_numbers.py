"""Which decimal mark a column has, and which marks may pass for zero."""

import json

import pandas as pd
import pytest
from files_for_tests import rows, saved

import geoclust as gc


@pytest.mark.parametrize("sep", ";\t")
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("month", "12.2020"),
        ("diagnosis", "162.9"),
        ("k", "162.9"),
        ("lon", "-76.1"),
        ("lat", "42,1"),
        ("day", "1.12.2020"),
    ],
)
@pytest.mark.parametrize("number", ["12.345", "12,345"])
def test_codes_and_coordinates_settle_nothing(tmp_path, sep, name, value, number):
    path = saved(tmp_path, f"id;{name};n\na;{value};{number}\nb;{value};950\n".replace(";", sep))
    mark, other = number[2], {".": ",", ",": "."}[number[2]]
    with pytest.raises(gc.InputError, match=f'decimal="{other}" if it is the whole number 12345'):
        gc.read_table(path)
    assert gc.read_table(path, decimal=other)["n"].tolist() == [12345, 950]
    assert gc.read_table(path, decimal=mark)["n"].tolist() == [12.345, 950]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("k;n\n2,5;12.345\n", 12345),
        ("k;n\n1.234.567;12.345\n", 12345),
        ("Crude rate\tn\n2.5\t12,345\n", 12345),
        ('k,n\n"2,5",12.345\n', 12345),
        ('k,n\n162.9,"12,345"\n', 12345),
        ("k,n\n7,12.345\n", 12.345),
        ("k;lat\n7;12.345\n", 12.345),
    ],
)
def test_measurements_do(tmp_path, text, right):
    assert gc.read_table(saved(tmp_path, text)).iloc[0, 1] == right


def test_coordinates_cast_doubt_on_the_custom_of_commas(tmp_path):
    with pytest.raises(gc.InputError, match="decimal="):
        gc.read_table(saved(tmp_path, 'lat,n\n"42,1","2,345"\n'))


@pytest.mark.parametrize("mark", ["<5", "N/A", "NA", "nan", "NaN", "null", "..", ".", "*", "Suppressed", ":"])
def test_only_empty_and_dashed_cells_are_missing(tmp_path, mark):
    for sep in ",;":
        path = saved(tmp_path, f"id,a,b\np,1,1\nq,-,-\nr,,\ns,–,{mark}\nt,2,2\n".replace(",", sep))
        assert rows(gc.read_table(path)[["a", "b"]]) == [
            [1, "1"],
            [None] * 2,
            [None] * 2,
            [None, mark],
            [2, "2"],
        ]
        assert gc.read_table(saved(tmp_path, f"id{sep}b\np{sep}1.5\nq{sep}{mark}\n"))["b"][1] == mark


def test_marks_stay_in_other_formats(tmp_path):
    point = {"type": "Point", "coordinates": [1, 2]}
    features = [{"type": "Feature", "properties": {"n": n}, "geometry": point} for n in (3, "N/A", None)]
    path = saved(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson")
    assert rows(gc.read_table(path)) in ([[first], ["N/A"], [None]] for first in (3, "3"))
    pytest.importorskip("openpyxl")
    cells = [3, "N/A", None, "-", "#N/A", "=1+1"]  # no program has calculated the last
    pd.DataFrame({"id": list("abcdef"), "n": cells}).to_excel(tmp_path / "a.xlsx", index=False)
    assert rows(gc.read_table(tmp_path / "a.xlsx")[["n"]]) == [
        ["3"],
        ["N/A"],
        [None],
        [None],
        ["#N/A"],
        ["=1+1"],
    ]


def test_a_long_column_of_text_is_tidied_too(tmp_path):
    lines = [f"area {i},0{i}" for i in range(1500)] + ["last ,'007"]
    assert rows(gc.read_table(saved(tmp_path, "\n".join(["name,id", *lines]))))[-1] == ["last", "007"]
