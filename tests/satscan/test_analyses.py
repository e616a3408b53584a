"""A parameter file gives what the same call gives, or what a hand calculation does."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoclust as gc
from geoclust.satscan.api import run_satscan
from geoclust.scanning.jointly import scan_jointly
from geoclust.scanning.values import scan_values

IDS, RUN = list("abcdef"), {"n_simulations": 99, "rng": 1}
MAP = gpd.GeoDataFrame(
    {"cases": [14, 11, 2, 3, 4, 1], "other": [3, 9, 9, 1, 2, 2], "people": 1000},
    IDS,
    geometry=gpd.points_from_xy([0, 1, 2.3, 0.2, 4, 6], [0, 0.1, 0, 3, 4.5, 1]),
)


def lines(table):
    return table.to_csv(sep=" ", header=False)


def assert_alike(found, wanted, columns=("llr", "pvalue", "n_cells")):
    assert len(wanted.clusters) > 0
    for column in columns:
        assert found.clusters[column].tolist() == pytest.approx(wanted.clusters[column].tolist())


@pytest.mark.parametrize(
    ("keys", "options", "selection"),
    [
        (
            {"PValueReportType": None, "MonteCarloReps": None},
            {"pvalue_method": "satscan", "n_simulations": 999},
            {},
        ),
        (
            {"ScanAreas": 3, "MaxSpatialSizeInPopulationAtRisk": 20},
            {"direction": "both", "max_population": 0.2},
            {},
        ),
        (
            {"ScanAreas": 2, "RiskLimitLowClusters": "y", "RiskThresholdLowClusters": 0.2},
            {"direction": "low", "max_rr": 0.2},
            {},
        ),
        ({"MinimumCasesInHighRateClusters": 26}, {"min_cases": 26}, {}),
        (
            {"ScanAreas": 2, "UseDistanceFromCenterOption": "y", "MaxSpatialSizeInDistanceFromCenter": 2},
            {"direction": "low", "max_radius": 2},
            {},
        ),
        (
            {"SpatialWindowShapeType": 1, "ScanAreas": 2},
            {"windows": gc.Ellipses(start_angle=90), "direction": "low"},
            {},
        ),
        ({"IterativeScan": "y", "ScanAreas": 3}, {"iterations": 10, "direction": "both"}, {}),
        ({"CriteriaForReportingSecondaryClusters": 5}, {}, {"overlap": "any"}),
        (
            {"UseReportOnlySmallerClusters": "y", "MaxSpatialSizeInPopulationAtRisk_Reported": 20},
            {},
            {"max_population": 0.2},
        ),
        ({"ReportGiniClusters": "y", "ReportHierarchicalClusters": "n"}, {}, {"by": "gini"}),
    ],
)
def test_settings_are_honoured(study, keys, options, selection):
    wanted = gc.scan(MAP, "cases", population="people", **RUN | options)
    assert_alike(run_satscan(study(**keys), rng=1), wanted.select(**selection) if selection else wanted)


def test_bernoulli(study):
    path = study({"s.ctl": lines(MAP["other"])}, ModelType=1, ControlFile="s.ctl")
    wanted = gc.scan(MAP, "cases", population=MAP["cases"] + MAP["other"], model="bernoulli", **RUN)
    assert_alike(run_satscan(path, rng=1), wanted)


def test_two_data_sets(study):
    keys = {"CaseFile2": "t.cas", "PopulationFile2": "s.pop", "MultipleDataSetsPurposeType": 1}
    sets = [{"cases": name, "population": "people"} for name in ("cases", "other")]
    found = run_satscan(study({"t.cas": lines(MAP["other"])}, **keys), rng=1)
    assert_alike(found, scan_jointly(MAP, sets, combine="adjust", **RUN))


def test_a_grid_and_a_network(study):
    found = run_satscan(study({"g": "2 0.1\n"}, UseGridFile="y", GridFile="g"), rng=1)
    assert list(found.members(1)) == ["a", "b", "c"]
    files = {"n": "a e 1\ne b 1\nb c 9\nc d\nf\n"}
    found = run_satscan(study(files, UseLocationsNetworkFile="y", LocationsNetworkFilename="n"), rng=1)
    assert list(found.members(1)) == ["a", "b", "e"]


def test_populations_are_interpolated_over_the_study_and_standardised(study):
    people = "".join(
        f"{p} {day} 100 {sex}\n" for p in "bcdef" for day in ("1/1/2000", "2000-1-4") for sex in "mf"
    )
    people += "a 1/1/2000 100 m\na 1/1/2000 100 f\na 2000-1-4 300 m\na 2000-1-4 100 f\n"
    files = {"s.pop": people, "s.cas": "a 6 m\nb 3 f\nc 0\n"}
    cells = run_satscan(study(files, EndDate="2000/1/8"), n_simulations=0).cells
    men = (100 + 2 * 200 + 5 * 300) / 8  # a figure holds throughout its day
    assert cells.loc["a", "people"] == pytest.approx(men + 100)
    assert cells.loc["a", "expected"] == pytest.approx(6 * men / (men + 500) + 3 / 6)


@pytest.mark.parametrize(
    ("code", "model", "more"),
    [
        (5, "normal", None),
        (5, "normal", "sample_weight"),
        (4, "exponential", "censored"),
        (3, "ordinal", None),
        (7, "multinomial", None),
    ],
)
def test_individuals(study, code, model, more):
    rng = np.random.default_rng(1)
    rows = MAP.loc[IDS * 4].assign(n=1 if more else rng.integers(1, 4, 24), value=rng.integers(1, 4, 24))
    rows["more"] = rng.integers(0, 2, 24) + (model == "normal")
    path = study({"s.cas": lines(rows[["n", "value", *["more"] * bool(more)]])}, ModelType=code)
    people = rows.iloc[np.arange(24).repeat(rows["n"])]
    wanted = scan_values(people, "value", model=model, **RUN, **({more: "more"} if more else {}))
    assert_alike(run_satscan(path, rng=1), wanted)


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        (
            {"ModelType": 2, "AnalysisType": 4, "MaxTemporalSizeInterpretation": 1, "MaxTemporalSize": 6},
            {"prospective": True, "max_duration": "6 days"},
        ),
        (
            {"TimeAggregationLength": 2, "MinimumTemporalClusterSize": 4, "TimeTrendAdjustmentType": 3},
            {
                "population": "people",
                "interval": "2 days",
                "min_duration": "4 days",
                "time_trend": "log_linear",
            },
        ),
        (
            {"AnalysisType": 2, "CoordinatesFile": None, "PopulationFile": None},
            {"population": "people", "temporal_only": True},
        ),
        (
            {
                "PrecisionCaseTimes": 4,
                "TimeAggregationUnits": 4,
                "StartDate": -5,
                "EndDate": 14,
                "SpatialAdjustmentType": 1,
            },
            {"population": "people", "spatial_adjustment": True},
        ),
    ],
)
def test_over_time(study, keys, options):
    rng = np.random.default_rng(2)
    day = np.append(rng.integers(0, 20, 60), [19] * 6)
    events = pd.DataFrame({"id": [*rng.choice(IDS, 60), *"aaabbb"], "n": 1})
    events["date"] = pd.Timestamp("2000-01-01") + pd.to_timedelta(day, "D")
    written = events.assign(date=day - 5) if "StartDate" in keys else events
    usual = {"AnalysisType": 3, "PrecisionCaseTimes": 3, "TimeAggregationUnits": 3, "EndDate": "2000/1/20"}
    found = run_satscan(study({"s.cas": lines(written.set_index("id"))}, **usual | keys), rng=1)
    dates = {"date": "date", "start": "2000-01-01", "end": "2000-01-20"}
    wanted = gc.scan_space_time(MAP, "n", events=events, on="id", **dates, **RUN, **options)
    assert_alike(found, wanted, ("llr", "pvalue", "observed"))
    assert found.clusters["start"].tolist() == wanted.clusters["start"].tolist()


def test_a_generic_time_of_a_population_is_an_instant(study):
    people = "".join(f"{p} -2 1000\n{p} 9 {3000 if p == 'a' else 1000}\n" for p in IDS)
    files = {"s.pop": people, "s.cas": "a 6 0\nb 3 0\n"}
    cells = run_satscan(study(files, PrecisionCaseTimes=4, StartDate=-5, EndDate=14), n_simulations=0).cells
    assert cells.loc["a", "people"] == pytest.approx((3 * 1000 + 11 * 2000 + 6 * 3000) / 20)


def test_gini_clusters_stand_beside_the_usual_ones(study):
    keys = {
        "ScanAreas": 3,
        "ReportGiniClusters": "y",
        "CalculateOliveira": "y",
        "NumBootstrapReplications": 20,
    }
    found = run_satscan(study(**keys), rng=1)
    wanted = gc.scan(MAP, "cases", population="people", direction="both", **RUN)

    def members(result, numbers):
        return {tuple(result.members(n)) for n in numbers}

    gini = wanted.select("gini")
    assert members(found, found.clusters.query("gini").index) == members(gini, gini.clusters.index) != set()
    assert members(found, found.clusters.index) >= members(wanted, wanted.clusters.index)
    assert found.clusters["llr"].is_monotonic_decreasing
    assert found.cells["border"].tolist() == wanted.border(20).tolist()
    assert len(run_satscan(study(ScanAreas=3, ReportHierarchicalClusters="n"), rng=1).clusters) == 1
