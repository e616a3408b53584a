"""Replay a month of daily surveillance, as a scheduled job would have run it.

Each morning scans the last year's cases, compares with yesterday's file, and keeps today's in signals/. The
cases are simulated on the counties of North Carolina, with an outbreak around Moore from 12 March.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import geoclust as gc

FOLDER = Path("signals")
DAY = pd.Timedelta(days=1)


def morning(counties: pd.DataFrame, cases: pd.DataFrame, day: pd.Timestamp) -> None:
    """Scan up to `day`, print what has changed, and draw any new signal."""
    result = gc.scan_space_time(
        counties,
        events=cases,
        on="county",
        date="onset",
        prospective=True,
        start=day - 363 * DAY,
        end=day,
        max_duration="14 days",
        max_radius="80 km",
        weekday=True,
        pvalue_method="satscan",  # stops early on a quiet day, and sees beyond 1 in 1,000 on a bad one
        alpha=1 / 365,  # a false signal about once a year
        rng=1,
    )
    yesterday = FOLDER / f"{(day - DAY).date()}.gpkg"
    if yesterday.exists():
        for number, cluster in result.since(yesterday).iterrows():
            print(
                f"{day.date()}: {cluster['status']:<7} around {cluster['center']} since "
                f"{cluster['start'].date()}, {cluster['observed']:.0f} cases, {cluster['expected']:.1f} "
                "expected"
            )
            if cluster["status"] == "new":
                result.events(number).to_csv(FOLDER / f"{day.date()}_line_list_{number}.csv")
                figure = result.plot().figure
                figure.savefig(FOLDER / f"{day.date()}.png")
                plt.close(figure)
    result.to_file(FOLDER / f"{day.date()}.gpkg")


def simulated(counties: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each case."""
    rng, days = np.random.default_rng(1), pd.date_range("2023-01-01", "2024-03-31")
    shares = counties["population"] / counties["population"].sum()
    usual = {"county": rng.choice(counties.index, 3000, p=shares), "onset": rng.choice(days, 3000)}
    outbreak = {
        "county": rng.choice(["Moore", "Lee", "Montgomery"], 22),
        "onset": rng.choice(pd.date_range("2024-03-12", "2024-03-19"), 22),
    }
    return pd.concat([pd.DataFrame(usual), pd.DataFrame(outbreak)], ignore_index=True)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    areas = gc.datasets.north_carolina().set_index("county")
    reported = simulated(areas)
    for today in pd.date_range("2024-03-01", "2024-03-31"):
        morning(areas, reported, today)
