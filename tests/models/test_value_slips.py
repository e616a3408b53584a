"""Values that are no values, and categories that are one."""

import numpy as np
import pytest
from maps_for_tests import random_map

import geoclust as gc

MAP = random_map(1, 40)
WEIGHTS = np.random.default_rng(1).normal(3400, 500, 40).round()


@pytest.mark.parametrize(("model", "code"), [("normal", -999), ("normal", 9999), ("exponential", 99999)])
def test_a_code_for_unknown(model, code):
    with pytest.warns(UserWarning, match=f"has {code} in 3 of its rows"):
        gc.scan_values(MAP, np.where(np.arange(40) < 3, code, WEIGHTS), model=model, n_simulations=0)
    advised = np.where(np.arange(40) < 3, np.nan, WEIGHTS)
    result = gc.scan_values(MAP, advised, model=model, missing="drop", n_simulations=0)
    assert result.cells["local_stat"].isna().sum() == 3


@pytest.mark.parametrize(("third", "message"), [("LOW", "'LOW' and 'low'"), ("N/A", "'N/A', which counts")])
def test_categories_in_doubt(third, message):
    with pytest.warns(UserWarning, match=message):
        gc.scan_values(MAP, np.resize(["low", "high", third], 40), model="multinomial", n_simulations=0)


@pytest.mark.parametrize("missing", ["raise", "drop"])
def test_categories_under_the_normal_model(missing):
    with pytest.raises(gc.InputError, match='holds words.*model="multinomial"'):
        gc.scan_values(MAP, np.resize(["low", "mid", "high"], 40), missing=missing)
