"""The library's messages, in the command's words."""

import pytest

import geoclust as gc
from geoclust._messages import arg
from geoclust.cli import main
from geoclust.cli.parser import build_parser
from geoclust.cli.spelling import in_flags

SCAN = ["scan", "nc.gpkg", "--cases", "cases", "--population", "population"]


@pytest.mark.parametrize(
    ("message", "said"),
    [
        (arg("missing", "drop"), "--missing drop"),
        (arg("max_radius", "20 km"), '--max-radius "20 km"'),
        (arg("rescale", False), "--no-rescale"),
        (arg("rescale", True), "--rescale"),
        (arg("n_simulations", 0), "--n-simulations 0"),
        (arg("select", "window", python='result.select(by="window")'), "--select window"),
        (arg("rng", ...), "--seed"),
        (arg("boundary"), "--study-area"),
        (arg("coordinates", ...), "--coordinates-file"),
        (arg("crs", "EPSG:4326", python="set_crs(4326)"), "--crs EPSG:4326"),
        (arg("centers", ...), "centers="),  # it has no flag
        (arg("heterogeneity", True), "heterogeneity=True"),  # another command's
        ("the column 'rate x=1' and missing=drop", "the column 'rate x=1' and missing=drop"),  # data
    ],
)
def test_mentions(message, said):
    assert in_flags(message, build_parser().parse_args(SCAN)) == said


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--penalty 1", "--penalty has no effect without --windows ellipses."),
        ("--windows flexible --flexible-alpha 2", "--flexible-alpha must be a fraction"),
        ("--windows ellipses --zones county", "Give --zones or --windows ellipses"),
        ("--n-simulations 0 --select-max-population 2", "--select-max-population must be"),
        ("--alpha 2", "--alpha must be a fraction"),
    ],
)
def test_errors(flags, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gc.datasets.north_carolina().to_file("nc.gpkg")
    assert main(SCAN + flags.split()) == 2
    assert said in capsys.readouterr().err
