"""The flags that say how to read FILE."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from files_for_tests import squares
from numpy.testing import assert_allclose

from geoclust.cli import main

JOIN = "--boundaries map.gpkg --on id --cases n --n-simulations 0 --output out.gpkg"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GEOCLUST_BACKEND", "numpy")
    squares("abc").to_file("map.gpkg")
    table = pd.DataFrame({"id": list("aabbcc"), "age": list("yoyoyo"), "n": [1, 3, 0, 7, 1, 0]})
    table = table.assign(people=[900, 100, 100, 400, 1000, 500], e=[1, 1, 2, 2, 3, 3])
    table.to_csv("long.csv", index=False)
    table.query("n > 0")[["id", "age", "n"]].to_csv("cases.csv", index=False)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("long.csv --population people --strata age", [1.9, 4.1, 6]),
        ("cases.csv --population-file long.csv --population people --strata age", [1.9, 4.1, 6]),
        ("long.csv --population people --add-up", [4, 2, 6]),
        ("long.csv --population people --add-up --model bernoulli", [4, 2, 6]),
        ("long.csv --expected e --add-up", [2, 4, 6]),
    ],
)
def test_long_tables(flags, expected, capsys):
    assert main(f"scan {flags} {JOIN}".split()) == 0
    assert "warning" not in capsys.readouterr().err
    assert_allclose(gpd.read_file("out.gpkg", layer="cells")["expected"], expected)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (f"long.csv --population people {JOIN}", ["--strata", "--add-up"]),
        ("long.csv --cases n --population people --strata age", ["--boundaries", "--on"]),
        (f"cases.csv --strata age {JOIN}", ["--population,", "--population-file"]),
        (f"cases.csv --strata age --population-file long.csv {JOIN}", ["people with --population."]),
        (f"long.csv --population people --strata age --model bernoulli {JOIN}", ["--add-up"]),
        (f"long.csv {JOIN} --on age", ["--boundaries-on"]),
    ],
)
def test_advice_is_in_flags(flags, words, capsys):
    assert main(f"scan {flags}".split()) == 2
    said = capsys.readouterr().err
    assert all(word in said for word in words), said


def test_controls_mean_the_bernoulli_model(capsys):
    for suffix, text in {
        "geo": "a 0 0\nb 900 0\nc 2000 0",
        "cas": "a 9\nb 1\nc 2",
        "ctl": "a 3\nb 12\nc 9",
    }.items():
        Path(f"s.{suffix}").write_text(text)
    command = "scan s.cas --cases cases --n-simulations 0"
    for flags in ("", " --population population"):
        assert main((command + flags).split()) == 0
        out, err = capsys.readouterr()
        assert ("bernoulli" in out.lower(), err) == (True, "")
    assert main(f"{command} --population population --model poisson".split()) == 0
    assert "--model bernoulli" in capsys.readouterr().err
