"""People who are counted more than once, or not in every year, are noticed."""

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import squares

import geoclust as gc

AREAS = squares()[:4][["geometry"]].assign(id=list("abcd"))
KEYS = {"id": list("abcd"), "age": ["young", "old"], "year": [2020, 2021]}
PEOPLE = pd.MultiIndex.from_product(KEYS.values(), names=KEYS).to_frame(index=False)
PEOPLE["population"] = 1000 + 37 * np.arange(16)
CASES = PEOPLE.assign(cases=1 + np.arange(16) % 3)


def add_up(table, population, **options):
    return gc.by_area(table, AREAS, on="id", cases="cases", population=population, strata="age", **options)


def test_a_population_that_is_repeated_for_each_cause():
    by_cause = pd.concat([CASES.assign(cause="x"), CASES[:10].assign(cause="y")])
    for population in ("population", by_cause.drop(columns="cases")):
        with pytest.warns(UserWarning) as caught:
            add_up(by_cause, population)
        assert any("repeat one population" in str(warning.message) for warning in caught)
    assert add_up(by_cause, PEOPLE)["population"].sum() == PEOPLE["population"].sum()


def test_a_second_table_that_lacks_a_year():
    with pytest.warns(UserWarning, match="'b' has no row for the stratum 2021"):
        add_up(CASES, PEOPLE.query("not (id == 'b' and year == 2021)"))


def test_rates_for_each_hundred_thousand():
    with pytest.warns(UserWarning, match="divide them"):
        add_up(CASES, "population", rates={"young": 12, "old": 340})
