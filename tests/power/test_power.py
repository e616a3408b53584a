"""Simulated data, power and bias."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
from maps_for_tests import METHODS, from_table, points, random_map
from numpy.testing import assert_allclose
from scipy import stats

import geoclust as gc
from geoclust.models import ModelOptions
from geoclust.power.experiment import Design, Experiment
from geoclust.simulation.engine import MonteCarlo
from geoclust.study.inputs import Inputs
from geoclust.windows.options import WindowOptions

GANGNON = {
    "population": "population",
    "max_radius": 20,
    "direction": "both",
    "min_cases": 0,
    "max_population": 1,
    "rng": 1,
}


@pytest.fixture
def line():
    return points([0, 1, -1, 2, 5], [0] * 5, population=[100, 50, 150, 300, 400]).set_axis(list("abcde"))


@pytest.mark.parametrize(
    ("cluster", "risks"),
    [
        ({"labels": ["b", "e"]}, [1, 3, 1, 1, 3]),
        ({"geometry": shapely.box(0.5, -1, 2, 1)}, [1, 3, 1, 3, 1]),
        ({"center": "a", "radius": 1}, [3, 3, 3, 1, 1]),
        ({"center": "a", "population": 150}, [3, 1.5, 1.5, 1, 1]),
        ({"center": shapely.Point(4, 0), "population": 550}, [1, 1, 1, 2, 3]),
    ],
)
def test_planted_rates(line, cluster, risks):
    options, mean = (
        {
            "population": "population",
            "clusters": cluster | {"relative_risk": 3},
            "n_datasets": 4000,
            "rng": 1,
        },
        0.1 * line["population"] * risks,
    )
    cases = gc.simulate_cases(line, rate=0.1, **options)
    assert cases.index.equals(line.index)
    assert (np.abs(cases.mean(axis=1) - mean) < 4 * np.sqrt(mean / 4000)).all()
    assert cases.sum().var() == pytest.approx(mean.sum(), rel=0.1)
    fixed = gc.simulate_cases(line, n_cases=90, **options)
    assert (fixed.sum() == 90).all()
    assert_allclose(fixed.mean(axis=1), 90 * mean / mean.sum(), rtol=0.04)


def test_planted_odds_ratios(line):
    options = {
        "model": "bernoulli",
        "clusters": gc.PlantedCluster(labels=["a", "b"], odds_ratio=4),
        "n_datasets": 3000,
        "rng": 1,
    }
    cases = gc.simulate_cases(line, baseline=[0.2, 0.5, 0.2, 0.5, 0.9], **options)
    assert_allclose(cases.mean(axis=1), [0.5, 0.8, 0.2, 0.5, 0.9], atol=0.03)
    fixed = gc.simulate_cases(line, population="population", n_cases=200, **options)
    inside, exact = fixed.loc[["a", "b"]].sum(), stats.nchypergeom_fisher(1000, 150, 200, 4)
    assert (fixed.sum() == 200).all()
    assert np.abs(np.array([(inside <= k).mean() for k in range(150)]) - exact.cdf(range(150))).max() < 0.03


@pytest.mark.parametrize(
    "options",
    [
        {"n_cases": 60},
        {"rate": 0.04},
        {"rate": 2.0},
        {"model": "bernoulli", "rate": 0.3},
        {"model": "bernoulli", "baseline": "baseline"},
    ],
)
def test_with_no_cluster_the_power_is_the_level(options):
    table = gc.power_study(
        random_map(1),
        [None],
        population="population",
        n_datasets=2000,
        n_simulations=255,
        alpha=0.1,
        rng=1,
        **options,
    )
    assert (np.abs(table["power"] - 0.1) < 3.5 * table["power_se"]).all()
    assert table["power_se"].between(0.006, 0.03).all()
    assert table["sensitivity"].isna().all()


def test_a_study_equals_scanning_each_data_set(monkeypatch):
    gdf, seen, test = random_map(2, 25), [], Experiment.test
    monkeypatch.setattr(
        Experiment, "test", lambda self, data, run: seen.append((self, data)) or test(self, data, run)
    )
    planted = [0, 3, 9, 11]
    options = {"population": "population", "max_radius": 4, "n_simulations": 4999}
    table = gc.power_study(
        gdf, {"one": {"labels": planted, "relative_risk": 6}}, n_cases=400, n_datasets=12, rng=1, **options
    )
    ((experiment, data),), people = seen, gdf["population"]
    scans = [
        gc.compare_scans(
            gdf, cases[np.argsort(experiment.study.region.rows)], rng=2, **options | {"n_simulations": 99}
        )
        for cases in data.batch(0)[0][:12]
    ]
    for method, row in table.set_index("method").iterrows():
        found = [results[method].members(1) for results in scans]
        shared = np.array([people[members.intersection(planted)].sum() for members in found])
        assert row["power"] == np.mean([results[method].pvalue <= 0.05 for results in scans]) == 1
        assert row["sensitivity"] == pytest.approx(shared.mean() / people[planted].sum())
        assert row["ppv"] == pytest.approx(np.mean(shared / [people[members].sum() for members in found]))


def test_standard_errors_match_the_spread_between_runs():
    options = {
        "population": "population",
        "n_cases": 100,
        "methods": ["kulldorff"],
        "n_datasets": 128,
        "n_simulations": 99,
    }
    runs = pd.concat(
        [
            gc.power_study(random_map(1, 12), [{"labels": [0, 1], "relative_risk": 1.8}], rng=seed, **options)
            for seed in range(30)
        ]
    )
    assert runs["power_se"].mean() == pytest.approx(runs["power"].std(), rel=0.35)


def test_power_for_one_zone_is_that_of_the_binomial_test(line):
    options = {
        "population": "population",
        "n_cases": 300,
        "windows": [["a"]],
        "methods": ["kulldorff"],
        "rng": 1,
    }
    result = gc.power_map(line, cluster_population=100, relative_risk=1.5, n_datasets=4000, **options)
    critical = stats.binom(300, 0.1).isf(0.05)
    assert result.cells.loc["a", "kulldorff"] == pytest.approx(
        stats.binom(300, 150 / 1050).sf(critical), abs=0.025
    )
    assert result.cells.loc["e", "kulldorff"] < 0.05


@pytest.mark.filterwarnings("ignore:.*hardly anything but single cells")
def test_selection_bias_on_a_ring_is_flat():
    angles = np.arange(12) * np.pi / 6
    ring = points(np.cos(angles), np.sin(angles), population=np.full(12, 10))
    cells = gc.selection_bias(
        ring, population="population", n_cases=50_000, max_radius=0.1, n_datasets=600, rng=1
    ).cells
    assert_allclose(cells[METHODS].sum(), 1)
    assert_allclose(cells[METHODS], 1 / 12, atol=0.04)


@pytest.fixture(scope="module")
def new_york(shared):
    return from_table(pd.read_csv(shared / "ny_cells.csv"))


@pytest.mark.slow
def test_rows_of_the_2001_table(shared, new_york):
    paper = pd.read_csv(shared / "ny_power_2001.csv").iloc[[1, 5]]
    scenarios = [
        {
            "center": shapely.Point(row.x, row.y),
            "radius": row.radius_km + 0.005,
            "relative_risk": row.relative_risk,
        }
        for row in paper.itertuples()
    ]
    table = gc.power_study(
        new_york, scenarios, rate=5e-4, methods=["kulldorff"], n_datasets=400, n_simulations=127, **GANGNON
    )
    assert_allclose(100 * table["power"], paper["kulldorff"], atol=10)


@pytest.mark.slow
def test_the_2001_bias_of_walr(new_york):
    cells = gc.selection_bias(
        new_york, rate=5e-4, methods=["walr"], prior="uniform", n_datasets=400, **GANGNON
    ).cells
    assert cells["walr"].min() == pytest.approx(0.002, abs=0.003)
    assert cells["walr"].max() == pytest.approx(0.31, rel=0.2)


@pytest.mark.slow
def test_town_and_country_in_the_2009_study(new_york):
    """The scan is strongest in Syracuse, and LALRS outside it. The figures are county means of Table 1."""
    for county, paper in {"Onondaga": [41.8, 31.0, 26.1], "Cayuga": [38.4, 42.9, 49.1]}.items():
        centres = new_york.index[new_york["county"] == county]
        scenarios = [
            {"center": c, "population": 30_000, "relative_risk": 2} for c in centres[:: len(centres) // 16]
        ]
        experiment = Experiment.read(
            gc.power_study,
            Inputs(new_york, None, "population", None),
            ModelOptions("poisson", "both", 0),
            WindowOptions(None, 20, 1, None),
            MonteCarlo.of(4095, 1, None, None, None),
            Design(592, None, METHODS[:3], 128),
        )
        study = experiment.study
        planted = [
            gc.power.planting.plant(one, study.region, study.family.sizes, study.model) for one in scenarios
        ]
        p, _ = experiment.test(experiment.data_sets(planted), experiment.run)
        assert_allclose(100 * (p <= 0.05).mean(axis=(0, 1)), paper, atol=7)  # 4, and 3 for the fewer centres


def test_order_and_threads_change_nothing():
    gdf, options = (
        random_map(3, 15, "repeats"),
        {"population": "population", "n_cases": 80, "n_datasets": 130, "rng": 1},
    )
    for function, more in [
        (gc.selection_bias, {"methods": ["lass", "walr"]}),
        (gc.power_map, {"cluster_population": 200, "relative_risk": 2, "n_simulations": 99}),
    ]:
        first, second = (
            function(gdf, workers=1, **options, **more),
            function(gdf[::-1], workers=3, **options, **more),
        )
        pd.testing.assert_frame_equal(first.cells, second.cells[::-1])


def test_progress_figures_and_files(tmp_path):
    gdf, fractions = random_map(1), []
    scenarios = {"$none{": None, "$corner{": {"center": 0, "radius": 3, "relative_risk": 3}}
    table = gc.power_study(
        gdf, scenarios, population="population", n_cases=80, n_datasets=20, progress=fractions.append
    )
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    chart = table.plot()
    chart.canvas.draw()
    assert [text.get_text() for text in chart.axes[0].get_yticklabels()] == list(scenarios)
    drawn = [bars.lines[0].get_xdata() for bars in chart.axes[0].containers]
    assert_allclose(np.array(drawn, float).T.ravel(), table["power"])
    figure = pickle.loads(pickle.dumps(table)).plot("map")
    figure.canvas.draw()
    assert [ax.get_title() for ax in figure.axes] == METHODS
    assert [text.get_text() for text in figure.axes[0].texts] == ["$corner{"]
    assert type(table[table["power"] > 0]) is pd.DataFrame
    table.to_file(tmp_path / "power.csv")
    assert_allclose(pd.read_csv(tmp_path / "power.csv")["power"], table["power"])
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_cases": None}, "exactly one of n_cases"),
        ({"rate": 0.1}, "exactly one of n_cases"),
        ({"scenarios": [{"labels": [1]}]}, "relative_risk="),
        ({"scenarios": [{"labels": [1], "relative_risk": 2}], "model": "bernoulli"}, "odds_ratio="),
        ({"scenarios": [{"center": 1, "relative_risk": 2}]}, "radius or a population"),
        ({"scenarios": [{"centre": 1}]}, "must be a PlantedCluster"),
        ({"scenarios": [{"center": 1, "population": 1e9, "relative_risk": 2}]}, "not less than"),
        ({"scenarios": [{"geometry": shapely.box(50, 50, 51, 51), "relative_risk": 2}]}, "holds nobody"),
        ({"scenarios": []}, "scenarios must be"),
        ({"n_simulations": 9}, "no test can reach"),
        ({"null": "negative_binomial"}, "no overdispersion"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(gc.InputError, match=message):
        gc.power_study(
            random_map(1), **{"scenarios": [None], "population": "population", "n_cases": 50, **options}
        )


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_large_data_sets_that_share_a_null_keep_their_ties(model):
    lattice = points(*np.divmod(np.arange(900.0), 30), population=np.full(900, 1000))
    design = {"rate": 0.002, "methods": ["kulldorff"], "n_datasets": 1000, "n_simulations": 255, "rng": 1}
    windows = {"max_population": 0.0015, "prior": "uniform"}  # single cells, whose largest counts often tie
    table = gc.power_study(lattice, [None], population="population", model=model, **design, **windows)
    assert table["power"][0] < 0.05 + 3 * (0.05 * 0.95 / 1000) ** 0.5


def test_rates_of_correct_identification():
    towns = points(np.arange(9.0), np.zeros(9), population=np.full(9, 1000))
    planted = {"center": 4, "radius": 1, "relative_risk": 30}
    design = {
        "population": "population",
        "n_cases": 900,
        "methods": ["kulldorff"],
        "n_datasets": 90,
        "rng": 1,
    }
    table = gc.power_study(towns, [planted, None], max_population=0.12, n_simulations=99, **design)
    assert table.loc[0, ["power", "overlaps"]].tolist() == [1, 1]
    assert table.loc[0, "has_center"] == pytest.approx(1 / 3, abs=0.15)  # one of the three cells is found
    assert table.loc[1, ["overlaps", "has_center"]].isna().all()
