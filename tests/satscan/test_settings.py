"""Each setting is honoured, refused by name, or listed and ignored."""

import pickle
import socket

import pytest

import geoclust as gc
from geoclust.satscan import keys
from geoclust.satscan.api import run_satscan

OVER_TIME = {"AnalysisType": 3, "PrecisionCaseTimes": 1, "TimeAggregationUnits": 1}


@pytest.mark.parametrize(
    ("key", "value", "beside"),
    [
        *((key, 1, {}) for key in keys.ABSENT),
        ("AnalysisType", 5, {}),
        ("ModelType", 6, {}),
        ("ModelType", 4, OVER_TIME),
        ("SomethingNew", "n", {}),
        ("IncludePurelySpatial", "y", OVER_TIME),
        ("IncludeClusters", 2, OVER_TIME),
        ("IterativeScan", "y", OVER_TIME),
        ("TimeTrendAdjustmentType", 5, OVER_TIME),
        ("TimeStratifiedAdjLength", 2, OVER_TIME | {"TimeTrendAdjustmentType": 4}),
        ("CaseFile2", "s.cas", OVER_TIME),
        ("AdjustForEarlierAnalyses", "y", OVER_TIME | {"AnalysisType": 4}),
        ("ProspectiveFrequencyType", 1, OVER_TIME | {"AnalysisType": 4}),
        ("EarlyTerminationThreshold", 20, {"PValueReportType": 2}),
        ("MinimumCasesInLowRateClusters", 3, {"ScanAreas": 3}),
        ("SpatialMaxima", "7,50", {"ReportGiniClusters": "y"}),
        ("CalculateOliveira", "y", {"ModelType": 1}),
        ("CaseFile-SourceType", 4, {}),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name(study, key, value, beside):
    with pytest.raises(gc.InputError, match=f"does not support.*{key}={value}"):
        run_satscan(study(**beside, **{key: value}))


def test_all_refusals_come_at_once(study):
    with pytest.raises(gc.InputError, match="IsotonicScan=y.*PerformPowerEvaluation=y.*ModelType=8"):
        run_satscan(study(IsotonicScan="y", PerformPowerEvaluation="y", ModelType=8))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("ScanAreas", 4),
        ("MonteCarloReps", "many"),
        ("MaxSpatialSizeInPopulationAtRisk", "2,5"),
        ("UseGridFile", "perhaps"),
        ("EndDate", "2000/2/30"),
        ("EndDate", "1999/1/1"),
    ],
)
def test_a_bad_value_is_quoted(study, key, value):
    with pytest.raises(gc.InputError, match=f"{key}={value} must be"):
        run_satscan(study(**{key: value}))


def test_a_key_with_two_values_is_an_error(study):
    with pytest.raises(gc.InputError, match="scanareas has a second value"):
        run_satscan(study(ScanAreas=1, scanareas=2))


def test_output_and_mail_are_listed_and_nothing_is_sent_or_written(study, tmp_path, monkeypatch):
    asked = {
        "ResultsFile": tmp_path / "out.txt",
        "MostLikelyClusterEachCentroidASCII": "y",
        "OutputSomethingNew": "y",
        "EmailAlwaysSummary": "y",
        "EmailAlwaysRecipients": "someone@example.invalid",
        "PrintSimulatedDataToFile": "y",
        "SimulatedDataOutputFilename": "s.cas",
        "LogRunToHistoryFile": "y",
    }
    path = study(**asked, OutputShapefiles="n")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(socket, "socket", None)
    result = run_satscan(path, rng=1)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert result.settings["satscan"]["ignored"] == [*asked, "OutputShapefiles"]
    assert all(key in result.summary() for key in asked)
    assert "someone" not in result.summary() + str(result.settings)


def test_the_result_is_a_scans(study, tmp_path):
    result = pickle.loads(pickle.dumps(run_satscan(study(), rng=1)))
    assert isinstance(result, gc.ScanResult) and "s.prm" in result.select(overlap="any").summary()
    result.to_file(tmp_path / "out.gpkg")
    assert gc.read(tmp_path / "out.gpkg", layer="clusters", crs="planar")["observed"].tolist() == [25]


def test_the_scans_messages_name_the_key(study):
    with pytest.raises(gc.InputError, match="MaxSpatialSizeInPopulationAtRisk"):
        run_satscan(study(MaxSpatialSizeInPopulationAtRisk=1))


def test_a_key_under_another_heading_is_applied_but_not_in_silence(study):
    path = study(UseDistanceFromCenterOption="y")
    path.write_text(path.read_text() + "\n[System]\nMaxSpatialSizeInDistanceFromCenter=2.2\nScanAreas=3")
    with pytest.warns(UserWarning, match=r"FromCenter was applied.*under \[Spatial Window\]"):
        result = run_satscan(path)
    assert result.settings["max_radius"] == 2.2
    assert result.settings["satscan"]["notes"] == [
        "ScanAreas was applied, but SaTScan would pass it over: move it under [Analysis]."
    ]


def test_an_old_switch_is_refused_only_if_it_is_on(study):
    assert run_satscan(study(EarlySimulationTermination="n")).statistic == run_satscan(study()).statistic
    with pytest.raises(gc.InputError, match="EarlySimulationTermination=y"):
        run_satscan(study(EarlySimulationTermination="y"))


@pytest.mark.parametrize("check", [0, 1])
def test_identifiers_that_never_match(study, check):
    with pytest.raises(gc.InputError, match="the one has 'A', and the other 'a'"):
        run_satscan(study({"s.cas": "A 3\nB 4\n"}, GeographicalCoordinatesCheckType=check))


def test_three_years_need_not_divide_a_study_of_years(study):
    cases = "".join(f"{place} 2 {year}\n" for place in "abcdef" for year in range(1973, 1992))
    times = {"StartDate": "1973/1/1", "EndDate": "1991/12/31", "PrecisionCaseTimes": 1, "AnalysisType": 3}
    path = study({"s.cas": cases + "a 40 1973\n"}, TimeAggregationUnits=1, TimeAggregationLength=3, **times)
    assert str(run_satscan(path).clusters["end"].iloc[0].date()) == "1976-12-31"  # as in SaTScan; no warning


def test_the_summary_names_the_penalty_and_the_ellipse(study):
    cases = "a 14\nb 11\nc 13\nd 1\ne 1\nf 1\n"
    path = study(
        {"s.cas": cases, "s.geo": "a 0 0\nb 2 0\nc 4 0\nd 2 1.5\ne 1 -1.5\nf 3 -1.6\n"},
        SpatialWindowShapeType=1,
    )
    text = " ".join(run_satscan(path).summary().split())
    assert "lowered by the penalty" in text and "3 cells in an ellipse around b, with semi-axes of 2" in text
