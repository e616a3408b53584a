"""What a result says, draws and writes, and how it compares with an earlier one."""

import pickle
import sqlite3
from contextlib import closing

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from maps_for_tests import points

import geoclust as gc

X, Y = np.divmod(np.arange(36), 6)
PLACES = points(
    500_000 + 1000 * X, 4_500_000 + 1000 * Y, 32618, name=[f"town {i}" for i in range(36)], people=100
)
DAYS = pd.date_range("2024-01-01", "2024-02-29")


def outbreaks(*planted):
    cases = np.random.default_rng(1).poisson(0.1, (36, len(DAYS)))
    for place, first, last, extra in planted:
        cases[place, (first <= DAYS) & (last >= DAYS)] += extra
    return pd.DataFrame(
        {"place": np.arange(36).repeat(len(DAYS)), "date": np.tile(DAYS, 36), "cases": cases.ravel()}
    )


def scan(events, places=PLACES, **options):
    options = {"max_duration": "7 days", "max_radius": "1500 m", "n_simulations": 99, "rng": 1, **options}
    return gc.scan_space_time(
        places, "cases", events=events, on="place", date="date", population="people", **options
    )


EVENTS = outbreaks(
    (0, "2024-02-18", "2024-02-29", 3),
    (35, "2024-02-16", "2024-02-20", 4),
    (5, "2024-02-22", "2024-02-29", 3),
)


@pytest.fixture(scope="module")
def days():
    return [scan(EVENTS, prospective=True, end=end, alpha=0.01) for end in ("2024-02-20", "2024-02-24")]


def test_one_place_in_two_clusters(tmp_path):
    result = scan(outbreaks((7, "2024-01-10", "2024-01-12", 9), (7, "2024-02-10", "2024-02-11", 6)))
    assert [result.members(n).tolist() for n in (1, 2)] == [[7], [7]]
    assert result.cells.loc[7, "cluster"] == 1
    assert [str(result.onset(n).idxmax().date()) for n in (1, 2)] == ["2024-01-10", "2024-02-10"]
    assert result.events(2)["date"].astype(str).tolist() == ["2024-02-10", "2024-02-11"]
    assert "from 2024-01-10 to 2024-01-12" in " ".join(result.summary().split())
    assert "Cluster 2 holds town 7." in result.summary(names="name")
    with pytest.raises(gc.InputError, match="no cluster 99"):
        result.series(99)

    result.to_file(tmp_path / "two.gpkg")
    members = gpd.read_file(tmp_path / "two.gpkg", layer="members")
    assert members.loc[members["index"] == 7, "cluster"].tolist()[:2] == [1, 2]
    assert pickle.loads(pickle.dumps(result)).series(1).equals(result.series(1))


def test_recurrence_and_small_pvalues():
    standard, gumbel = (
        scan(EVENTS, prospective=True, interval="2 days", pvalue_method=m) for m in ("standard", "gumbel")
    )
    assert standard.clusters.loc[1, "recurrence"] == pytest.approx(200)
    assert "at least 200 days" in " ".join(standard.summary().split())
    beta = gumbel.null_distribution.std() * 6**0.5 / np.pi
    p = -np.expm1(-np.exp((gumbel.null_distribution.mean() - 0.5772157 * beta - gumbel.statistic) / beta))
    assert gumbel.clusters.loc[1, "recurrence"] == pytest.approx(2 / p, rel=1e-5)
    stopped = scan(outbreaks(), prospective=True, pvalue_method="sequential", n_simulations=9999)
    assert stopped.pvalue == 50 / len(stopped.null_distribution) > 0.05


@pytest.mark.parametrize("suffix", [None, ".gpkg", ".shp", ".geojson", ".fgb", ".csv", ".parquet"])
def test_since(days, suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    earlier, later = days
    if suffix == ".parquet":
        pytest.importorskip("pyarrow")
    if suffix:
        earlier.to_file(earlier := f"yesterday{suffix}")
    changes = later.since(earlier)
    by_centre = changes.set_index(changes["center"].astype(int))
    assert by_centre["status"].to_dict() == {0: "ongoing", 5: "new", 35: "ongoing"}
    assert by_centre["earlier"].isna().to_dict() == {0: False, 5: True, 35: False}

    # The place is the same, and the period is not. The rows' labels do not matter.
    last = scan(
        EVENTS.assign(place=35 - EVENTS["place"]), PLACES[::-1].reset_index(drop=True), prospective=True
    )
    changes = last.since(earlier)
    assert changes["status"].tolist() == ["new", "new", "ended", "ended"]
    assert changes["end"].astype(str).tolist() == ["2024-02-29"] * 2 + ["2024-02-20"] * 2
    assert changes.crs == PLACES.crs and changes.index.is_unique and changes.area.max() < 1e7


def test_since_refuses_other_files(days, tmp_path):
    gc.scan(PLACES, np.arange(36), population="people", n_simulations=0).to_file(tmp_path / "spatial.gpkg")
    for name, message in (("spatial.gpkg", "space-time"), ("none.gpkg", "no file"), ("a.xlsx", "GeoPackage")):
        with pytest.raises(gc.InputError, match=message):
            days[1].since(tmp_path / name)


def test_the_dates_in_a_geopackage_are_dates(days, tmp_path):

    days[0].to_file(tmp_path / "day.gpkg")
    with closing(sqlite3.connect(tmp_path / "day.gpkg")) as database:
        types = {row[1]: row[2] for row in database.execute("pragma table_info(clusters)")}
    assert (types["start"], types["end"]) == ("DATE", "DATE")


def test_the_plot_has_a_chart_for_each_cluster(days):
    result = days[1]
    _, *charts = result.plot().figure.axes
    assert [chart.get_title("left")[:9] for chart in charts] == ["Cluster 1", "Cluster 2", "Cluster 3"]
    outside, inside, expected = (patch.get_data().values for patch in charts[1].patches[1:])
    assert inside.sum() == result.clusters.loc[2, "observed"]
    np.testing.assert_allclose([outside + inside, expected], result.series(2)[["observed", "expected"]].T)
    assert len(result.plot("p_adj").figure.axes) == len(result.plot("series 5").figure.axes) == 1
    plt.close("all")


def test_a_report_that_hides_counts_has_no_series(days, tmp_path):
    result, pages = days[1], {}
    for least in (None, 5, 14):
        result.report(tmp_path / "report.html", hide_below=least)
        pages[least] = (tmp_path / "report.html").read_text("utf-8")
    assert [page.count("<img") for page in pages.values()] == [3, 0, 0]
    smallest = result.clusters.loc[:3, "observed"].min()
    assert 5 <= smallest < 14
    assert [f"{smallest:.0f} cases" in page for page in pages.values()] == [True, True, False]
