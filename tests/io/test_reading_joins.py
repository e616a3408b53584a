"""Identifiers that differ by a prefix, a name or a check digit; and boundaries without a row."""

import pandas as pd
import pytest
from files_for_tests import rows, squares

import geoclust as gc


def join(ids, known, **options):
    table = pd.DataFrame({"id": ids, "n": range(len(ids))})
    return [row[0] for row in rows(gc.read(table, boundaries=squares(known), on="id", **options)[["n"]])]


@pytest.mark.parametrize(
    ("ids", "known", "how"),
    [
        (["0500000US01003", "0500000US01001"], [1001, 1003], "table's prefix"),
        (["01003", "01001"], ["DE-01001", "DE-01003"], "boundaries' prefix"),
        (["110002 Elm 2", "110001 - Ash"], ["110001", "110002"], "table's name"),
        (["Elm (E02)", "Ash (E01)"], ["e01", "e02"], "table's name"),
        (["110002 Elm", "110001 Ash"], [1100015, 1100023], "name and the boundaries' last digit"),
        ([1100023, 1100015], ["110001", "110002"], "table's last digit"),
    ],
)
def test_looser_matches_are_announced(ids, known, how):
    with pytest.warns(UserWarning, match=f"{how}.*{ids[0]!s:.3}.*{known[1]}"):
        assert join(ids, known) == [1, 0]


@pytest.mark.parametrize(
    ("ids", "known"),
    [
        (["12 North", "12 South", "13 East"], [12, 13]),
        (["A1", "B2"], [1, 2]),
        (["A1", "A2"], ["B1", "B2"]),
        ([10, 20, 30], [1, 2, 3]),
        (["17031010100", "17031010200"], ["170310101001", "170310101002", "170310102001"]),
        (["170310101001", "170310101002", "170310102001"], ["17031010100", "17031010200"]),
    ],
)
def test_no_match_that_is_not_one_to_one(ids, known):
    with pytest.raises(gc.InputError, match="No identifier matches.*Compare the table's '.*' with the"):
        join(ids, known, unmatched="warn")


def test_a_state_among_counties_is_no_county():
    with pytest.warns(UserWarning, match="prefix"), pytest.raises(gc.InputError, match="'0400000US03'"):
        join(["0400000US03", "0500000US001", "0500000US002"], [1, 2, 3], unmatched="keep")


def test_a_boundary_without_a_row():
    with pytest.raises(
        gc.InputError, match='unmatched="keep".*no cases.*missing="zero".*unknown.*missing="drop"'
    ):
        join(["c", "a"], "abc")
    assert join(["c", "a"], "abc", unmatched="keep") == [1, None, 0]
    with pytest.raises(gc.InputError, match="table's 'Limee' with the boundaries' 'Lime'"):
        join(["Ash", "Limee"], ["Ash", "Oak", "Lime"], unmatched="keep")


def test_messages_name_the_argument_that_helps():
    table = pd.DataFrame({"code": ["a", "a", "b"], "n": 1})
    with pytest.raises(gc.InputError, match=r"boundaries have no column 'code'.*on=\('code', their column\)"):
        gc.read(table, boundaries=squares("ab"), on="code")
    with pytest.raises(gc.InputError, match=r"repeats the identifiers 'a'.*by_area\(\)"):
        gc.read(table, boundaries=squares("ab"), on=("code", "id"))
