"""The command."""

import json
import signal
import subprocess
import sys

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely
from maps_for_tests import random_map

import geoclust as gc
from geoclust.catalogue import ANALYSES
from geoclust.cli import main

DATA = ["nc.gpkg", "--cases", "cases", "--population", "population", "--id", "county"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gc.datasets.north_carolina().to_file("nc.gpkg")
    yield
    plt.close("all")


def printed(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_demo(capsys):
    assert main(["demo"]) == 0
    assert "Cluster 1 lies in Broome County" in capsys.readouterr().out
    red, green, blue = plt.imread("geoclust-demo.png")[..., :3].T
    assert 0.01 < np.mean(red - blue > 0.3) < 0.1  # the two clusters, and no more
    assert np.mean((red == blue) & (green < 0.97)) > 0.2  # the other tracts, in grey
    with open("geoclust-demo-report.html", encoding="utf-8") as report:
        assert "Cluster 1: more cases" in report.read()
    assert len(gpd.read_file("geoclust-demo.gpkg", layer="cells")) == 281


NEEDED = {
    "scan": {"max_radius": "90 km", "method": "lass", "direction": "both"},
    "compare_scans": {"methods": ["lass", "walr"]},
    "cluster_model": {"max_radius": "60 km", "covariates": ["nonwhite"], "n_draws": 20, "sources": ["Anson"]},
    "scan_values": {"value": "nonwhite", "sample_weight": "population", "direction": "both"},
    "tango_test": {"scale": ["20 km", "50 km"]},
    "one_sided_tango_test": {"scale": "20 km"},
    "stone_test": {"source": "Anson"},
    "besag_newell": {"k": 20},
    "openshaw_gam": {"radius": "30 km"},
    "power_map": {
        "n_cases": 300,
        "cluster_population": 9000,
        "relative_risk": 3,
        "n_datasets": 10,
        "n_simulations": 99,
        "methods": ["lass"],
    },
    "selection_bias": {"n_cases": 300, "n_datasets": 10},
}


TESTED_APART = ("power_study", "scan_jointly", "scan_space_time", "run_satscan")


@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize("name", [name for name in ANALYSES if name not in TESTED_APART])
def test_each_command_gives_the_librarys_result(name, capsys):
    options = {
        k: v
        for k, v in {"cases": "cases", "population": "population", "rng": 3}.items()
        if ANALYSES[name].takes(k)
    }
    options |= NEEDED.get(name, {})
    flags = [
        str(part)
        for key, value in options.items()
        for part in [
            "--" + key.replace("rng", "seed").replace("_", "-"),
            *(value if isinstance(value, list) else [value]),
        ]
    ]
    record = printed(
        capsys,
        name.replace("_", "-"),
        "nc.gpkg",
        *flags,
        "--output",
        "out.gpkg",
        "--map",
        "map.png",
        "--id",
        "county",
    )
    result = getattr(gc, name)(gc.datasets.north_carolina().set_index("county"), **options)
    assert record.get("pvalue") == getattr(result, "pvalue", None)
    column = result.cells.select_dtypes(float).columns[-1]
    assert gpd.read_file("out.gpkg", layer="cells")[column].tolist() == pytest.approx(
        result.cells[column].tolist()
    )
    assert plt.imread("map.png").std() > 0.03
    with pytest.raises(SystemExit):
        main([name.replace("_", "-"), "--help"])
    assert "--missing" in capsys.readouterr().out


def test_several_data_sets(capsys):
    counties = gc.datasets.north_carolina().set_index("county")
    counties["others"], counties["people"] = counties["cases"] // 3 + 1, counties["population"] // 2
    counties.to_file("two.gpkg")
    command = ["scan-jointly", "two.gpkg", "--seed", "2", "--cases", "cases", "--cases", "others"]
    for given, each in (["population"], ["population"] * 2), (["population", "people"],) * 2:
        sets = [{"cases": c, "population": p} for c, p in zip(["cases", "others"], each, strict=True)]
        result, record = (
            gc.scan_jointly(counties, sets, rng=2),
            printed(capsys, *command, "--population", *given),
        )
        assert (record["statistic"], record["pvalue"]) == (result.statistic, result.pvalue)
    assert main([*command, "--population", "people", "people", "people"]) == 2
    assert "--population names 3 columns, and --cases 2" in capsys.readouterr().err


def test_a_summary_names_flags(capsys):
    assert main(["scan", *DATA, "--direction", "both", "--seed", "1"]) == 0
    assert "--iterations" in capsys.readouterr().out


def test_a_spreadsheet_and_a_shapefile(capsys):
    counties = gc.datasets.north_carolina()
    counties[["fips", "geometry"]].to_file("counties.shp")
    counties[["fips", "cases", "population"]].rename(columns=str.upper).to_csv(
        "counts.csv", sep=";", index=False
    )
    record = printed(
        capsys,
        "scan",
        "counts.csv",
        "--boundaries",
        "counties.shp",
        "--on",
        "fips",
        *DATA[1:5],
        "--seed",
        "1",
    )
    result = gc.scan(counties.set_index("fips"), "cases", population="population", rng=1)
    assert (record["statistic"], record["clusters"][0]["members"]) == (
        pytest.approx(result.statistic),
        list(result.members(1)),
    )


def test_windows_and_scenarios(capsys):
    counties = gc.datasets.north_carolina().set_index("county")
    points = counties.to_crs(32119).centroid
    road = gpd.GeoSeries([shapely.LineString(sorted(zip(points.x, points.y, strict=True)))], crs=32119)
    road.to_file("road.gpkg")
    for flags, windows in [
        (["--network", "road.gpkg"], gc.Network(road)),
        (["--windows", "ellipses", "--penalty", "1"], gc.Ellipses(1)),
        (["--windows", "ellipses", "--start-angle", "10"], gc.Ellipses(start_angle=10)),
        (["--windows", "flexible", "--flexible-k", "6"], gc.Flexible(6)),
        (["--zones", "cases"], counties.groupby("cases").groups),
    ]:
        statistic = gc.scan(counties, "cases", population="population", windows=windows).statistic
        assert printed(capsys, "scan", *DATA, *flags)["statistic"] == pytest.approx(statistic)
    counties.loc[["Wake", "Anson"]].assign(relative_risk=[4, 1]).to_file("planted.gpkg")
    flags = (
        "--scenarios planted.gpkg --n-cases 600 --methods lass --n-datasets 20 --seed 1 --output p.gpkg "
        "--map p.png"
    )
    rows = printed(capsys, "power-study", "nc.gpkg", "--population", "population", *flags.split())["power"]
    assert [row["power"] > 0.5 for row in rows] == [True, False]
    assert gpd.read_file("p.gpkg", layer="power").geometry[0].equals(counties.geometry["Wake"])


def test_choosing_the_clusters_to_report(capsys):
    result = gc.scan(
        gc.datasets.north_carolina().set_index("county"), "cases", population="population", rng=1
    )
    for flags, arguments in [
        (["--select", "window", "--overlap", "no_centers"], {"by": "window", "overlap": "no_centers"}),
        (["--select-max-radius", "30 km"], {"max_radius": "30 km"}),
    ]:
        found = [row["llr"] for row in printed(capsys, "scan", *DATA, "--seed", "1", *flags)["clusters"]]
        assert found == pytest.approx(result.select(**arguments).clusters["llr"].tolist())
        assert found != pytest.approx(result.clusters["llr"].tolist())


def test_a_source_as_coordinates(capsys):
    assert printed(capsys, "stone-test", *DATA, "--source=-80.1,35.0")["statistic"] == pytest.approx(4.726392)


@pytest.mark.parametrize(
    ("name", "start"), [("map.svg", b"<?xml"), ("map.pdf", b"%PDF"), ("map.html", b"<!DOCTYPE")]
)
def test_kinds_of_map(name, start, tmp_path):
    if "html" in name:
        pytest.importorskip("folium")
    assert main(["scan", *DATA, "--map", name, "--column", "p_adj"]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_expected_counts():
    long = {"area": ["01", "02"] * 2, "age": list("yyoo"), "n": [900, 100, 100, 400], "c": [1, 0, 3, 7]}
    pd.DataFrame(long).to_csv("long.csv", index=False)
    assert (
        main(
            "expected-counts long.csv --cases c --population n --strata age --by area --output e.csv".split()
        )
        == 0
    )
    table = pd.read_csv("e.csv", dtype={"area": str}).round(9)
    assert table.to_dict("list") == {
        "area": ["01", "02"],
        "expected": [2.9, 8.1],
        "c": [4, 7],
        "n": [1000, 500],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["scna"], "invalid choice"),
        (["demo", "--map", "no/where.png"], "folder does not exist"),
        (["demo", "--output", "a.txt"], "must end in"),
        (["scan", "nc.gpkg"], "--cases"),
        (["scan", "cn.gpkg", *DATA[1:]], "Did you mean 'nc.gpkg'"),
        (["scan", *DATA, "--cases", "case"], "--cases case is not a column. Did you mean 'cases'"),
        (["scan", *DATA, "--max-radius", "20"], "has no unit"),
        (["scan", *DATA, "--seed", "x"], "invalid int"),
        (["stone-test", *DATA, "--source", "Ansen"], "is no row"),
    ],
)
def test_bad_input_ends_with_one_line(arguments, message, tmp_path, capsys):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["nc.gpkg"]


def test_the_input_is_not_replaced(capsys):
    random_map(1).to_csv("in.csv")
    assert main(["scan", "in.csv", *DATA[1:5], "--output", "in.csv"]) == 2
    assert "would replace the input" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_progress_on_stderr_and_ctrl_c(tmp_path):
    command = [
        sys.executable,
        "-m",
        "geoclust",
        "scan",
        *DATA,
        "--n-simulations",
        "3000000",
        "--method",
        "walr",
    ]
    with subprocess.Popen(
        [*command, "--progress", "--output", "out.gpkg"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert b"Simulating" in process.stderr.read(20)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (130, b"")
    assert err.endswith(b"geoclust: stopped.\n")
    assert not (tmp_path / "out.gpkg").exists()
