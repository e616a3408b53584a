"""Slips that would change the answer without a word."""

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import points

import geoclust as gc

ROWS = pd.DataFrame(
    [(x, f"2024-W{w:02}", 30 if (x, w) == (0, 10) else 2) for x in range(8) for w in range(1, 11)],
    columns=["x", "week", "cases"],
)
WEEKLY = points(ROWS["x"], ROWS["x"] % 2, week=ROWS["week"], cases=ROWS["cases"], people=1000)
RUN = {"date": "week", "n_simulations": 99, "rng": 1}


@pytest.mark.parametrize("population", [None, "people"])
@pytest.mark.parametrize("end", ["2024-W10", "2024-03-04", "2024-03-06", "2024-03-10"])
def test_an_end_inside_a_week_keeps_the_weeks(end, population):
    result = gc.scan_space_time(WEEKLY, "cases", population=population, prospective=True, end=end, **RUN)
    period = result.clusters.loc[1, ["start", "end"]].tolist()
    assert period == [pd.Timestamp("2024-03-04"), pd.Timestamp("2024-03-10")]
    assert "last date" not in result.summary()


def test_a_forgotten_column_of_cases():
    with pytest.warns(UserWarning, match='pass cases="cases"'):
        gc.scan_space_time(WEEKLY, **RUN)


def test_the_summary_says_that_the_dates_chose_the_end():
    summary = gc.scan_space_time(WEEKLY, "cases", prospective=True, **RUN).summary()
    assert "ends on 2024-03-10, with the table's last date" in summary


@pytest.mark.parametrize(("people", "named"), [(1000, True), (1, False)])
def test_points_with_a_population_are_areas_in_a_report(people, named, tmp_path):
    gdf = WEEKLY.assign(town=[f"Town{x}" for x in ROWS["x"]], people=people, cases=ROWS["cases"])
    result = gc.scan_space_time(gdf, "cases", population="people", **RUN)
    result.report(tmp_path / "report.html", names="town", hide_below=5)
    assert ("Town0" in (tmp_path / "report.html").read_text("utf-8")) == named


@pytest.mark.parametrize("interval", [1, 4])
@pytest.mark.parametrize("days_left_out", [0, 4])
def test_each_days_population_holds_all_day(interval, days_left_out):
    """Visits to a clinic, say, which halve at weekends. The cases are a tenth of them, so none stand out."""
    days = pd.date_range("2024-01-01", periods=28)
    visits = np.outer([100, 200, 300], np.where(days.weekday < 5, 2, 1))
    visits[0, 9] = 0
    x, day = np.repeat([0, 1, 2], 28), np.tile(days, 3)
    gdf = points(x, 0 * x, day=day, visits=visits.ravel(), cases=visits.ravel() // 10)
    options = {
        "date": "day",
        "interval": f"{interval} days",
        "end": days[-1 - days_left_out],
        "n_simulations": 0,
    }
    assert gc.scan_space_time(gdf, "cases", population="visits", **options).statistic == pytest.approx(
        0, abs=1e-9
    )
    gdf.loc[40, "cases"] += 50
    result = gc.scan_space_time(gdf, "cases", population="visits", **options)
    kept = visits[:, : 28 - days_left_out]
    rate = (kept.sum() / 10 + 50) / kept.sum()
    assert result.series(1)["expected"].tolist() == pytest.approx(
        rate * kept[1].reshape(-1, interval).sum(axis=1)
    )
