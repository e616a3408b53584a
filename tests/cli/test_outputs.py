"""A command refuses, before its analysis, outputs that would destroy something."""

import argparse
import os
from pathlib import Path

import pytest
from maps_for_tests import random_map

import geoclust as gc
from geoclust.cli import main, outputs
from geoclust.io.paths import note_read

TOWNS = "lon,lat,cases,population\n-76.1,42.1,3,800\n-76.2,42.2,1,1500\n-76.2,42.4,9,900\n"
COLUMNS = ["--cases", "cases", "--population", "population"]


@pytest.fixture(autouse=True)
def towns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("towns.csv", "survey_clusters.csv", "ring_circles.csv"):
        Path(name).write_text(TOWNS)


@pytest.mark.parametrize(
    "line",
    [
        "scan ~/towns.csv --output ~/towns.csv",
        "scan towns.csv --output hard.csv",
        "scan towns.csv --map hard.png",
        "scan survey_clusters.csv --output survey.csv",
        "compare-scans towns.csv --output survey.csv",
        "besag-newell towns.csv --k 3 --output ring.csv",
        "scan towns.csv --study-area area.geojson --output area.geojson",
        "scan towns.csv --output study.gpkg",
        "expected-counts towns.csv --output ./towns.csv",
        "expected-counts study.gpkg --output study.gpkg",
    ],
)
def test_refused_before_the_analysis(line, capsys):
    os.link("towns.csv", "hard.csv")
    os.link("towns.csv", "hard.png")
    random_map(1).set_crs(32618).to_file("study.gpkg", layer="Cells")
    random_map(1).set_crs(32618).to_file("area.geojson")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main([*line.split(), *COLUMNS]) == 2
    said = capsys.readouterr()
    assert (said.out, "replace" in said.err) == ("", True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_companion_that_will_not_be_written_is_no_obstacle():
    assert main(["chi-square-test", "survey_clusters.csv", *COLUMNS, "--output", "survey.csv"]) == 0
    assert Path("survey_clusters.csv").read_text() == TOWNS


def test_an_earlier_result_may_be_both_input_and_output():
    assert main(["expected-counts", "towns.csv", *COLUMNS, "--output", "out.csv"]) == 0
    for _ in range(2):
        assert main(["scan", "out.csv", *COLUMNS, "--output", "out.csv"]) == 0


def test_the_guard_stops_at_a_file_that_no_flag_names():
    with outputs.guard(argparse.Namespace(output="towns.csv")), pytest.raises(gc.InputError, match="input"):
        note_read("towns.csv")
