"""From a long table to cases, people and expected cases on the map."""

import numpy as np
import pandas as pd
import pytest
from files_for_tests import rows, saved, squares
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geoclust as gc

LONG = pd.DataFrame(
    {
        "id": list("aabbcc"),
        "age": ["young", "old"] * 3,
        "n": [1, 3, 0, 7, 1, 0],
        "people": [900, 100, 100, 400, 1000, 500],
    }
)
RIGHT = [[4, 1000, 1.9], [7, 500, 4.1], [1, 1500, 6]]
PEOPLE = LONG.drop(columns="n")


def by_area(table=LONG, ids="abc", **options):
    options = {"on": "id", "cases": "n", "population": "people", "strata": "age"} | options
    return gc.by_area(table, squares(ids), **options).drop(columns=["id", "geometry"])


@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_against_loops_in_any_order(seed):
    rng = np.random.default_rng(seed)
    table = pd.MultiIndex.from_product(
        [list("abcd"), [1, 2, 3], ["f", "m"]], names=["id", "age", "sex"]
    ).to_frame()
    table = table.assign(n=rng.poisson(1, 24) + (table["age"] == 3), people=rng.integers(50, 999, 24))
    table = table.reset_index(drop=True).sample(frac=1, random_state=rng)
    cells = list(table.itertuples())

    def rate(of):
        same = [row for row in cells if (row.age, row.sex) == (of.age, of.sex)]
        return sum(row.n for row in same) / sum(row.people for row in same)

    right = [sum(row.people * rate(row) for row in cells if row.id == area) for area in "dbca"]
    assert_allclose(by_area(table, "dbca", strata=["age", "sex"])["expected"], right)
    sparse, people = (
        table[table["n"] > 0].drop(columns="people"),
        table.drop(columns="n").astype({"age": str}),
    )
    assert_allclose(by_area(sparse, "dbca", strata=["age", "sex"], population=people)["expected"], right)


def test_files_and_options(tmp_path):
    cases = saved(
        tmp_path, "Deaths\nid;Age;n\na;Young;1\na;Old;3\nb;Young;-\nb;Old;7\nc;Young;1\nTotal;;12\n"
    )
    PEOPLE.to_csv(tmp_path / "people.csv", index=False)
    for people in (tmp_path / "people.csv", str(tmp_path / "people.csv")):
        assert_allclose(by_area(cases, population=people, missing="zero"), RIGHT)
    assert_allclose(by_area(LONG.set_index(["id", "age"])), RIGHT)
    assert_allclose(by_area(rates={"old": 0.1, "young": 0.01})["expected"], [19, 41, 60])
    assert rows(by_area(strata=None)) == [row[:2] for row in RIGHT]
    assert rows(by_area(strata=None, population=None)) == [[4], [7], [1]]
    own = gc.by_area(
        LONG[:4],
        squares("abc", size=[5, 6, 7]),
        on="id",
        cases="n",
        population="size",
        unmatched="keep",
        missing="zero",
    )
    assert rows(own[["cases", "population"]]) == [[4, 5], [7, 6], [0, 7]]
    with pytest.raises(gc.InputError, match="people of each stratum"):
        by_area(population=None)


def test_missing_values():
    dashed, hidden = LONG.assign(n=[1, 3, "-", 7, 1, None]), LONG.assign(n=[1, 3, "<5", 7, 1, 0])
    with pytest.raises(gc.InputError, match='missing="zero".*missing="drop"'):
        by_area(dashed)
    assert_allclose(by_area(dashed, missing="zero"), RIGHT)
    with pytest.raises(gc.InputError, match="'<5'.*hides a count"):
        by_area(hidden, missing="zero")
    assert by_area(hidden, missing="drop").isna().to_numpy().tolist() == [[0, 0, 0], [1, 0, 1], [0, 0, 0]]
    with pytest.raises(gc.InputError, match="'people' is missing"):
        by_area(LONG.assign(people=[900, 100, None, 400, 1000, 500]), missing="zero")
    unstated = pd.DataFrame({"id": list("abc"), "age": "unstated", "n": 0, "people": "Not Applicable"})
    assert_allclose(by_area(pd.concat([LONG, unstated])), RIGHT)
    with pytest.raises(gc.InputError, match="unstated age"):
        by_area(pd.concat([LONG, unstated.assign(n=1)]))


def test_areas_and_strata_without_rows():
    with pytest.raises(gc.InputError, match='unmatched="keep"'):
        by_area(LONG[:4], population=PEOPLE)
    kept = by_area(LONG[:4], population=PEOPLE, unmatched="keep", missing="zero")
    assert_allclose(kept, [[4, 1000, 1.45], [7, 500, 4.05], [0, 1500, 5.5]])
    dropped = by_area(LONG[:4], population=PEOPLE, unmatched="keep", missing="drop")
    assert_allclose(dropped["expected"], [2.9, 8.1, np.nan])
    assert_allclose(by_area(ids="abcd", unmatched="keep"), [*RIGHT, [np.nan] * 3])
    with pytest.warns(UserWarning, match="'d' have no row, and so no population"):
        by_area(ids="abcd", unmatched="keep", missing="zero")
    with pytest.raises(gc.InputError, match="lack the table's identifiers 'c'"):
        by_area(ids="ab", unmatched="keep")
    with pytest.warns(UserWarning, match="'b' has no row for the stratum 'young'.*second table"):
        by_area(LONG.drop(index=2))
    with pytest.raises(gc.InputError, match="'a' has cases in the stratum 'old', but no people"):
        by_area(population=PEOPLE.drop(index=1))


@pytest.mark.parametrize("label", ["Total", "All ages", "TOTAL", "99", "0-99"])
@pytest.mark.parametrize("strata", ["age", None])
def test_a_total_among_the_strata(label, strata):
    totals = LONG.groupby("id", as_index=False)[["n", "people"]].sum().assign(age=label)
    with pytest.raises(gc.InputError, match=f"'{label}', a total"):
        by_area(pd.concat([LONG, totals]), strata=strata)
    with pytest.raises(gc.InputError, match=f"'{label}', a total"):
        by_area(
            population=pd.concat([LONG, totals]).drop(columns="n"), strata=strata, population_column="people"
        )


def test_what_is_no_total():
    for labels in (["ALL", "AML"], ["All other", "White"], ["1-6 days", "1-9 years"], ["0-5", "5-10"]):
        assert_allclose(by_area(LONG.assign(age=labels * 3, name=["Total"] * 2 + list("bbcc"))), RIGHT)
    with pytest.raises(gc.InputError, match=r"'65\+', a total that includes '65-74'"):
        by_area(LONG.assign(age=["65+", "65-74"] * 3))


def test_a_population_repeated_on_each_case():
    cases = pd.DataFrame({"id": list("aaabcc"), "n": 1, "people": [900] * 3 + [500] + [700] * 2})
    with pytest.warns(UserWarning, match="repeat one population"):
        by_area(cases, strata=None)


def test_expected_counts_by_area():
    def expected(table, **options):
        return gc.expected_counts(table, "n", population="people", strata="age", by="ID", **options)

    assert expected(LONG).index.name == "id"
    assert_allclose(expected(LONG.assign(n=[1, 3, "–", 7, 1, ""]), missing="zero"), [1.9, 4.1, 6])
    assert expected(LONG.assign(age=[None, *LONG["age"][1:]]), missing="drop").isna().tolist() == [1, 0, 0]
    with pytest.warns(UserWarning, match="'b' has no row for the stratum 'young'"):
        expected(LONG.drop(index=2))
    with pytest.raises(gc.InputError, match="a total"):
        expected(LONG.assign(age=["young", "Total"] * 3))


def test_a_stratum_of_half_the_people_and_a_ward_called_all_saints():
    table = pd.DataFrame(
        {"id": np.repeat(list("abc"), 3), "age": [1, 2, 3] * 3, "n": [1, 2, 9, 0, 4, 1, 3, 3, 3]}
    )
    people = table.drop(columns="n").assign(people=np.outer([100, 200, 700], [5, 3, 2]).ravel())
    assert by_area(table, population=people)["population"].tolist() == [1000, 2000, 7000]
    wards = LONG.drop(columns="age").assign(ward=["All Saints", *"vwxyz"])
    assert by_area(wards, strata=None)["cases"].tolist() == [4, 7, 1]


def test_a_gap_in_strata_that_were_not_named():
    with pytest.warns(UserWarning, match="'b' has no row for the stratum 'young'"):
        by_area(LONG.drop(index=2), strata=None)
