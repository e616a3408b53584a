"""The tables under SaTScan's column names. The names and figures are those of SaTScan 10.3 for this study."""

import geopandas as gpd
import pandas as pd
import pytest

import geoclust as gc
from geoclust.satscan.api import run_satscan

COL = {"CLUSTER": 1, "LOC_ID": "a", "X": 0, "Y": 0, "RADIUS": 1, "SPAN": 1, "START_DATE": "2000/1/1"}
COL |= {"END_DATE": "2000/12/31", "NUMBER_LOC": 2, "LLR": 10.580523, "P_VALUE": 0.01, "OBSERVED": 25}
COL |= {"EXPECTED": 11.67, "ODE": 2.14, "REL_RISK": 5, "POPULATION": 2000, "GINI_CLUST": "F"}
GIS = {"LOC_ID": "b", "CLUSTER": 1, "P_VALUE": 0.01, "CLU_OBS": 25, "CLU_EXP": 11.67, "CLU_ODE": 2.14}
GIS |= {"CLU_RR": 5, "CLU_POP": 2000, "LOC_OBS": 11, "LOC_EXP": 5.83, "LOC_ODE": 1.89, "LOC_RR": 2.29}
GIS |= {"LOC_POP": 1000, "LOC_X": 1, "LOC_Y": 0.1, "GINI_CLUST": "F"}


def read(path):
    return pd.read_csv(path, sep=r"\s+")


@pytest.mark.parametrize("suffix", ["txt", "dbf"])
def test_the_tables_are_satscans(study, tmp_path, suffix):
    for _ in range(2):  # an earlier table is replaced
        run_satscan(study(), tables=tmp_path / f"out.{suffix}", rng=1)
    for kind, row, wanted in (("col", 0, COL), ("gis", 1, GIS)):
        table = (read if suffix == "txt" else gpd.read_file)(tmp_path / f"out.{kind}.{suffix}")
        found = table.drop(columns="geometry", errors="ignore").iloc[row].to_dict()
        assert list(found) == list(wanted) and found.pop("GINI_CLUST") in ("F", False)
        assert found == pytest.approx({name: wanted[name] for name in found}, abs=0.006)


def test_over_time_a_location_has_the_figures_of_its_clusters_period(study, tmp_path):
    files = {"s.cas": "a 14 -4\nb 11 -1\nc 2 2\nd 3 5\ne 4 8\nf 1 11\na 1 14\n"}
    keys = {
        "AnalysisType": 3,
        "PrecisionCaseTimes": 4,
        "TimeAggregationUnits": 4,
        "StartDate": -5,
        "EndDate": 14,
    }
    assert len(run_satscan(study(files, **keys), n_simulations=0).clusters) > 1
    result = run_satscan(study(files, **keys, ReportHierarchicalClusters="n"), tables=tmp_path / "out", rng=1)
    assert len(result.clusters) == result.cells["cluster"].max() == 1 and "Cluster 1" in result.summary()
    assert read(tmp_path / "out.col.txt").loc[0, ["START_DATE", "END_DATE"]].tolist() == [-4, -1]
    first = read(tmp_path / "out.gis.txt").iloc[0]
    assert (first["LOC_OBS"], first["LOC_EXP"]) == pytest.approx((14, 36 / 6 * 4 / 20))


def test_a_location_without_individuals_is_a_centre_and_a_member(study, tmp_path):
    files = {"s.geo": "z 0 0\na -1 0\nb 1 0\nc -2.1 0\nd 2.2 0\n", "s.cas": "a 2 9\nb 2 8\nc 3 1\nd 3 2\n"}
    run_satscan(study(files, ModelType=5), tables=tmp_path / "out", n_simulations=0)
    assert read(tmp_path / "out.col.txt").loc[0, ["LOC_ID", "NUMBER_LOC", "MEAN_IN"]].tolist() == [
        "z",
        3,
        8.5,
    ]


@pytest.mark.parametrize("suffix", ["txt", "dbf"])
def test_without_a_cluster_there_is_only_the_header(study, tmp_path, suffix):
    run_satscan(study({"s.cas": "".join(f"{p} 2\n" for p in "abcdef")}), tables=tmp_path / f"out.{suffix}")
    table = (read if suffix == "txt" else gpd.read_file)(tmp_path / f"out.gis.{suffix}")
    assert table.empty and "LOC_OBS" in table


def test_no_other_file_is_replaced(study, tmp_path):
    path = study({"out.gis.txt": "my notes"})
    with pytest.raises(gc.InputError, match="not an earlier table"):
        run_satscan(path, tables=tmp_path / "out")
    path = study(
        {"in.gis.txt": "LOC_ID 9 9\na 0 0\nb 1 0\nc 2.3 0\nd 0 3\ne 4 4\nf 6 1\n"},
        CoordinatesFile="in.gis.txt",
    )
    with pytest.raises(gc.InputError, match="replace the input"):
        run_satscan(path, tables=tmp_path / "in")
    assert not list(tmp_path.glob("*.col.*")) and (tmp_path / "out.gis.txt").read_text() == "my notes"


def test_gumbel_p_values_beside_the_standard_ones(study, tmp_path):
    run_satscan(study(ReportGumbel="y"), tables=tmp_path / "out", rng=1)
    wanted = run_satscan(study(PValueReportType=3), rng=1).pvalue
    for kind in ("col", "gis"):
        row = read(tmp_path / f"out.{kind}.txt").iloc[0]
        assert row["P_VALUE"] == 0.01 and row["GBL_PVALUE"] == pytest.approx(wanted, rel=1e-3)
