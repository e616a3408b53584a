"""The classical tests under a wrong overall level, beside tiny cells, and in their further forms."""

import numpy as np
import pytest
import shapely
from maps_for_tests import points, random_map
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.spatial.distance import cdist

import geoclust as gc


@pytest.fixture(scope="module")
def counties():
    return gc.datasets.north_carolina()


@pytest.mark.parametrize("factor", [0.3, 2])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("tango_test", {"scale": "20 km"}),
        ("whittemore_test", {}),
        ("moran_test", {"values": "residual"}),
        ("geary_test", {}),
        ("besag_newell", {"k": 20}),
        ("openshaw_gam", {"radius": "30 km", "step": "30 km"}),
        ("overdispersion_test", {}),
        ("potthoff_whittinghill_test", {}),
    ],
)
def test_tests_of_pattern_ignore_the_level_of_expected(counties, name, options, factor):
    test, expected = getattr(gc, name), counties["population"] / 500 * factor
    given = test(counties, "cases", expected=expected, rescale=False, n_simulations=99, rng=1, **options)
    right = test(
        counties, "cases", population="population", null="poisson", n_simulations=99, rng=1, **options
    )
    assert_allclose([given.statistic, *given.null_distribution], [right.statistic, *right.null_distribution])
    assert_allclose(given.cells["expected"], expected)


@pytest.mark.parametrize("people", [0.01, 2, 10])
def test_a_tiny_cell_with_a_case_does_not_collapse_the_gamma_fit(counties, people):
    cases, births = np.append(counties["cases"], 1), np.append(counties["population"], people)
    fit = gc.empirical_bayes(points(np.arange(101), np.zeros(101)), cases, population=births)
    expected = births * cases.sum() / births.sum()

    def loss(logs):
        shape, rate = np.exp(logs)
        return -stats.nbinom.logpmf(cases, shape, rate / (rate + expected)).sum()

    best = optimize.minimize(loss, [1, 1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    assert_allclose([fit.shape, fit.rate], np.exp(best.x), rtol=1e-4)


def test_a_hot_spot_alone_gives_cool_spots_only_with_a_warning():
    gdf = points(*np.divmod(np.arange(100), 10), population=np.full(100, 1000))
    cases = np.random.default_rng(0).poisson(np.where(np.arange(100) < 25, 120, 60))
    with pytest.warns(UserWarning, match="does not hold over its range of backgrounds"):
        result = gc.one_sided_tango_test(
            gdf, cases, population="population", scale=1, sensitivity=0.2, n_simulations=31, rng=1
        )
    assert result.pvalue <= 0.05 < result.sensitivity.max()
    assert "does not hold" in " ".join(result.summary().split())
    assert result.sensitivity.index[0] == pytest.approx(0.8 * result.background)
    trimmed = gc.one_sided_tango_test(
        gdf, cases, population="population", scale=1, trim=0.3, n_simulations=1, rng=1, direction="high"
    )
    assert trimmed.background == pytest.approx(stats.trim_mean(cases / 1000, 0.3))


@pytest.mark.parametrize("null", ["poisson", "multinomial"])
def test_besag_newell_around_cases(null):
    gdf = random_map(2, 30, rate=0.02)
    cases, shares = gdf["cases"].to_numpy(), (gdf["population"] / gdf["population"].sum()).to_numpy()
    xy, p = shapely.get_coordinates(gdf.geometry), np.ones(30)
    for centre in np.flatnonzero(cases):
        order = np.argsort(cdist(xy, xy)[centre])
        share = shares[order[: 1 + np.argmax(cases[order].cumsum() - 1 >= 6)]].sum()
        count = (
            stats.poisson(share * cases.sum()) if null == "poisson" else stats.binom(cases.sum() - 1, share)
        )
        p[centre] = count.sf(5)
    result = gc.besag_newell(
        gdf, "cases", population="population", k=6, around="cases", alpha=0.2, null=null, rng=1
    )
    assert_allclose(result.cells["pvalue"], p)
    assert result.statistic == cases[p <= 0.2].sum() > len(result.circles) > 0
    assert (cases == 0).any()
    for column in ("n_cells", "radius"):
        assert result.cells[column].isna().tolist() == (cases == 0).tolist()
    assert f"one for each area, {len(result.circles)} in all" in " ".join(str(result.summary()).split())


def test_stone_on_cases_and_controls_is_hypergeometric():
    gdf = points([0, 1, 2], [0, 0, 0], cases=[5, 2, 1], subjects=[8, 10, 12])
    options = {
        "population": "subjects",
        "model": "bernoulli",
        "max_radius": 0.5,
        "n_simulations": 1999,
        "rng": 1,
    }
    result = gc.stone_test(gdf, "cases", source=(0.1, 0), **options)
    assert result.statistic == pytest.approx(5 / (8 * 8 / 30))
    assert result.pvalue == pytest.approx(stats.hypergeom(30, 8, 8).sf(4), abs=3 * (0.016 / 1999) ** 0.5)
    labelled = gdf.set_index([[7, 8, 0.1], [0, 0, 0]])
    assert gc.stone_test(labelled, "cases", source=(0.1, 0), **options).details.loc[0, "observed"] == 1


def test_an_absurd_step_is_refused():
    with pytest.raises(gc.InputError, match="step must be at least 1/100 of radius"):
        gc.openshaw_gam(random_map(1), "cases", population="population", radius=2, step=1e-300)
