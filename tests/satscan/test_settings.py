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
