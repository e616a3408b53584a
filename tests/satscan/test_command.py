"""`geoclust satscan`."""

import json
import os
import sys

from geoclust.cli import main


def test_the_command_writes_only_what_is_asked_for(study, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    study(ResultsFile="theirs.txt")
    flags = "--seed 1 --json --output out.gpkg --report out.html --tables out".split()
    assert main(["satscan", "s.prm", *flags]) == 0
    printed = capsys.readouterr()
    record = json.loads(printed.out)
    assert record["clusters"][0]["members"] == ["a", "b"] and not printed.err
    assert record["settings"]["satscan"]["ignored"] == ["ResultsFile"]
    written = {file.name for file in tmp_path.iterdir() if not file.name.startswith("s.")}
    assert written == {"out.gpkg", "out.html", "out.col.txt", "out.gis.txt"}


def test_a_refusal_names_the_setting(study, capsys):
    assert main(["satscan", str(study(IsotonicScan=1))]) == 2
    assert "IsotonicScan=1" in capsys.readouterr().err


def test_a_closed_pipe_loses_no_file(study, tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(["satscan", str(study()), "--report", str(tmp_path / "out.html")]) == 0
    assert (tmp_path / "out.html").stat().st_size > 1000
