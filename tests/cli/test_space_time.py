"""The space-time scan's command, in each layout and as a scheduled job."""

import json

import over_time
import pytest

from geoclust.cli import main

PLACES, EVENTS, CENSUS = DATA = over_time.study(1, hot=8)
RUN = "--date date --cases cases --seed 3 --n-simulations 128"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    places = PLACES.set_crs(32618)
    squares = places.set_geometry(places.buffer(0.1, cap_style=3))
    squares.rename(columns={"id": "GEOID"}).to_file("map.gpkg")
    places.merge(EVENTS, on="id").to_file("long.gpkg")
    EVENTS.assign(date=EVENTS["date"].dt.strftime("%d/%m/%Y")).to_csv("events.csv", index=False)
    CENSUS.rename(columns={"population": "n"}).to_csv("people.csv", index=False)


@pytest.mark.parametrize(
    ("flags", "model", "options"),
    [
        ("long.gpkg --strata age", "permutation", {"strata": "age"}),
        ("long.gpkg --boundaries map.gpkg --controls controls", "bernoulli", {}),
        ("map.gpkg --events long.gpkg --population people", "poisson", {"population": "people"}),
        (
            "events.csv --boundaries map.gpkg --on id --boundaries-on GEOID --weekday",
            "permutation",
            {"weekday": True},
        ),
        (
            "map.gpkg --events events.csv --on id --boundaries-on GEOID --population-file people.csv "
            "--population n --strata age --time-trend -2.5 --max-duration 0.3",
            "poisson",
            {"strata": "age", "time_trend": -2.5, "max_duration": 0.3},
        ),
    ],
)
def test_layouts(flags, model, options, capsys):
    assert main(f"scan-space-time {flags} {RUN} --json".split()) == 0
    printed, expected = capsys.readouterr(), over_time.scan(DATA, model, **options)
    found = json.loads(printed.out)
    assert (found["statistic"], found["pvalue"]) == pytest.approx((expected.statistic, expected.pvalue))
    assert found["clusters"][0]["start"] == str(expected.clusters.loc[1, "start"].date()) and not printed.err


def test_a_scheduled_job(capsys):
    job = f"scan-space-time long.gpkg {RUN} --population people --prospective --max-duration 0.3 --alarm"
    job += " --since latest.gpkg --output latest.gpkg --end"
    for end, status, words in (
        ("2024-01-13", 3, " new "),
        ("2024-01-14", 0, "ongoing"),
        ("2024-01-25", 0, "ended"),
        ("2024-01-26", 0, "no significant cluster, then or now"),
    ):
        assert main([*job.split(), end]) == status
        assert words in capsys.readouterr().out.partition("Since latest.gpkg")[2]
