"""--report, and the flags that go with it."""

from pathlib import Path

import pytest

import geoclust as gc
from geoclust.cli import main

SCAN = ["scan", "nc.gpkg", "--cases", "cases", "--population", "population", "--n-simulations", "99"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gc.datasets.north_carolina().to_file("nc.gpkg")


def test_names_and_hidden_counts(capsys):
    assert main([*SCAN, "--report", "r.html", "--names", "county", "--hide-below", "5"]) == 0
    page, printed = Path("r.html").read_text(encoding="utf-8"), capsys.readouterr()
    assert ("Anson" in printed.out, printed.err) == (True, "")
    assert "<title>Alleghany\ncounts hidden<" in page
    assert "<title>Anson\ncases 15," in page


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--hide-below", "5"], "Add --report report.html"),
        (["--report", "r.html", "--hide-below", "0"], "--hide-below must be"),
        (["--report", "r.pdf"], "must end in"),
        (["--report", "r.html", "--map", "./r.html"], "the same file"),
        (["--basemap", "none"], "Add --map map.html"),
        (["--report", "link.html"], "would replace the input"),
    ],
)
def test_refused_before_the_work(flags, message, capsys):
    Path("link.html").hardlink_to("nc.gpkg")
    assert main([*SCAN, *flags]) == 2
    printed = capsys.readouterr()
    assert (message in printed.err, printed.out) == (True, "")


def test_a_slip_in_the_names_loses_no_result(capsys):
    assert main([*SCAN, "--names", "conty", "--output", "out.gpkg"]) == 2
    assert "Did you mean 'county'" in capsys.readouterr().err
    assert Path("out.gpkg").exists()
