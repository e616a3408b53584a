"""Lin and Zhang's replacement."""

import numpy as np
import pytest
from maps_for_tests import random_map
from scipy import stats

import geoclust as gc
from geoclust.classical.clustering.one_sided import replace_one_side

N_MAPS, ALPHA = 150, 0.2
FEWEST, MOST = stats.binom(N_MAPS, ALPHA).interval(0.9995)


@pytest.mark.parametrize(("mean", "above"), [(0.01, True), (0.7, True), (3, True), (3, False), (8.5, False)])
def test_replacements_follow_the_conditioned_poisson(mean, above):
    drawn = replace_one_side(
        np.full(20_000, 50.0 * above), np.full(20_000, float(mean)), above, np.random.default_rng(1)
    )
    k = np.arange(60)
    pmf = stats.poisson.pmf(k, mean) * (k > mean if above else k < mean)
    assert np.abs(np.bincount(drawn.astype(int), minlength=60) / 20_000 - pmf / pmf.sum()).max() < 0.01


def test_one_sided_counts_and_the_background():
    gdf = random_map(1, 30).set_axis(range(60, 0, -2))
    rates = gdf["cases"] / gdf["population"]
    background = stats.trim_mean(rates, 0.1)
    result = gc.one_sided_tango_test(gdf, "cases", population="population", scale=1, rng=1)
    assert result.background == pytest.approx(background)
    assert result.sensitivity.index[[0, -1]].tolist() == pytest.approx([0.9 * background, background])
    for direction, kept in (("low", rates <= background), ("high", rates >= background)):
        counts = gc.one_sided_counts(gdf, "cases", population="population", direction=direction, rng=1)
        assert (counts == gdf["cases"])[kept].all()
        assert ((counts / gdf["population"] > background) == (rates > background)).all()
        assert (counts != gdf["cases"]).any()
    with pytest.raises(gc.InputError, match="Pass background="):
        gc.one_sided_counts(gdf, [3] + [0] * 29, population="population")
