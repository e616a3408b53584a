"""Without a cluster, scans of values and of several data sets reject a share alpha of the time."""

import numpy as np
import pytest
from scipy import stats
from sums_for_tests import MODELS, people, run

N_MAPS, ALPHA = 120, 0.3  # a high level finds a miscalibration with fewer maps
FEWEST, MOST = stats.binom(N_MAPS, ALPHA).interval(0.999)


@pytest.mark.parametrize("model", MODELS)
def test_nominal_level(model, monkeypatch):
    """The values are neither normal nor exponential, and geoclust's own nulls draw none of them."""
    monkeypatch.setattr("geoclust.scanning.tables.FEWEST_CLUSTERS", 0)
    rejected = 0
    for seed in range(N_MAPS):
        gdf = people(seed, 30, effect=0)
        gdf["size"] = np.exp(gdf["size"] / gdf["precision"].clip(0.5))  # skewed, and tied to the weight
        if "sets" in MODELS[model] and "Bernoulli" not in model:
            sizes = gdf[["a_people", "b_people", "c_people"]]
            gdf[["a", "b", "c"]] = np.random.default_rng([seed, 1]).poisson(sizes * [0.1, 0.03, 0.45])
        result = run(model, gdf, direction="both", n_simulations=99, rng=seed + N_MAPS)
        rejected += result.pvalue <= ALPHA
        assert result.cells["p_adj"].min() == result.pvalue
    assert FEWEST <= rejected <= MOST
