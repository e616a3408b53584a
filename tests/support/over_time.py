"""Small studies over time, and a space-time scan by brute force."""

import itertools
import math

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import xlogy

import geoclust as gc

START = pd.Timestamp("2024-01-01")
ANSWERS = ["local_stat", "p_adj", "prior", "posterior", "smr", "cluster"]


def study(seed, n=9, days=14, rate=0.012, hot=3.0):
    """Return places, events and the population, with a raised rate near place 0 in the last four days."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 10, (2, n))
    places = gpd.GeoDataFrame({"id": [f"p{i}" for i in range(n)]}, geometry=gpd.points_from_xy(x, y))
    place, day, age = (a.ravel() for a in np.meshgrid(range(n), range(days), range(2), indexing="ij"))
    first, last = rng.integers(10, 90, (2, n, 2))
    risk = np.where((np.hypot(x - x[0], y - y[0])[place] < 3) & (day >= days - 4), hot, 1) * (1 + age)
    events = pd.DataFrame(
        {
            "id": places["id"].to_numpy()[place],
            "date": START + pd.to_timedelta(day, "D"),
            "age": np.array(["young", "old"])[age],
            "cases": rng.poisson(rate * first[place, age] * risk),
            "controls": rng.poisson(1.0, len(place)),
        }
    )
    census = events[np.isin(day, [2, days - 3])][["id", "date", "age"]]
    people = np.where(day == 2, first[place, age], last[place, age])[census.index]
    places["people"] = first.sum(axis=1)
    return places, events, census.assign(population=people)


def scan(data, model="poisson", **options):
    """Run geoclust on what `study` returns."""
    places, events, census = data
    given = {"poisson": {"population": census}, "bernoulli": {"controls": "controls"}, "permutation": {}}[
        model
    ]
    options = {"n_simulations": 128, "rng": 3, "on": "id", "date": "date", **given, **options}
    return gc.scan_space_time(places, "cases", events=events, **options)


def cube(places, table, column, days):
    """Return places x days x ages values."""
    values = np.zeros((len(places), days, 2))
    at = places.set_index("id").index.get_indexer(table["id"]), (table["date"] - START).dt.days
    np.add.at(values, (*at, (table["age"] == "old").to_numpy(int)), table[column])
    return values


def expectation(places, events, census, model, strata=None, weekday=False, time_trend=None, **options):
    """Return places x days cases, and the size that the likelihood ratio uses."""
    days = (events["date"].max() - START).days + 1
    cases = cube(places, events, "cases", days)
    if model == "bernoulli":
        return cases.sum(axis=2), (cases + cube(places, events, "controls", days)).sum(axis=2)
    known = cube(places, census, "population", days)
    along = np.clip((np.arange(days) + 0.5 - 3) / (days - 6), 0, 1)[:, None]  # from the end of day 2
    people = known[:, [2]] * (1 - along) + known[:, [days - 3]] * along
    if strata is None:
        cases, people = cases.sum(axis=2, keepdims=True), people.sum(axis=2, keepdims=True)
    expected = np.zeros(cases.shape[:2])
    for age, kind in itertools.product(range(cases.shape[2]), range(7 if weekday else 1)):
        during = np.arange(days) % 7 == kind if weekday else np.ones(days, bool)
        own = cases[:, during, age]
        shape = (
            np.outer(own.sum(axis=1), own.sum(axis=0)) if model == "permutation" else people[:, during, age]
        )
        expected[:, during] += shape * own.sum() / max(shape.sum(), 1e-300)
    cases, t = cases.sum(axis=2), np.arange(days)

    def tilted(b):
        return expected * np.exp(b * t) * cases.sum() / (expected * np.exp(b * t)).sum()

    if time_trend == "log_linear":
        fit = minimize_scalar(lambda b: -xlogy(cases, tilted(b)).sum(), (-0.1, 0.1), tol=1e-12)
        expected = tilted(fit.x)
    elif time_trend not in (None, "stratified"):
        expected = tilted(math.log(1 + time_trend / 100) / 365.25)
    if options.get("spatial_adjustment"):
        expected *= (cases.sum(axis=1) / expected.sum(axis=1))[:, None]
    if time_trend == "stratified":
        expected *= cases.sum(axis=0) / expected.sum(axis=0)
    return cases, expected


def circles(places, size, max_population=0.5):
    """Return (centre, members, radius, weight) for each circle, under the uniform prior."""
    xy, found = np.column_stack([places.geometry.x, places.geometry.y]), []
    for centre in range(len(xy)):
        distances = np.hypot(*(xy - xy[centre]).T)
        order = np.argsort(distances)
        fitting = [
            order[:k] for k in range(1, len(xy)) if size[order[:k]].sum() <= max_population * size.sum()
        ]
        found += [(centre, members, distances[members[-1]], 1 / len(fitting)) for members in fitting]
    return found


def log_ratio(cases, size, members, period, model, time_trend=None, direction="high", **options):
    """Return one cylinder's LLR. `cases` may have a last axis of replicates."""
    compared = period if time_trend == "stratified" else slice(None)
    o, n = cases[members][:, period].sum(axis=(0, 1)), size[members][:, period].sum()
    total, whole = cases[:, compared].sum(axis=(0, 1)), size[:, compared].sum()
    if not 0 < n < whole * (1 - 1e-12):
        return 0.0 * o
    inside, outside = o / n, (total - o) / (whole - n)
    llr = xlogy(o, inside) + xlogy(total - o, outside) - xlogy(total, total / whole)
    if model == "bernoulli":
        llr += xlogy(n - o, 1 - inside) + xlogy(whole - n - total + o, 1 - outside)
        llr -= xlogy(whole - total, 1 - total / whole)
    high = (inside > options.get("min_rr", 1 + 1e-9) * outside * (1 - 1e-11)) & (
        o >= options.get("min_cases", 2)
    )
    low = inside < options.get("max_rr", 1 - 1e-9) * outside * (1 + 1e-11)
    return np.where((high & (direction != "low")) | (low & (direction != "high")), llr, 0.0)


def cylinders(places, cases, size, shortest=1, prospective=False, temporal_only=False, **options):
    """Return a table of all cylinders. They last up to half the study."""
    days = cases.shape[1]
    zones = [(0, np.arange(len(places)), 0.0, 1.0)] if temporal_only else circles(places, size)
    periods = [
        slice(a, b)
        for a in range(days)
        for b in range(a + shortest, min(a + days // 2, days) + 1)
        if b == days or not prospective
    ]
    rows = []
    for (centre, zone, radius, weight), period in itertools.product(zones, periods):
        llr = log_ratio(cases, size, zone, period, **options)[()]
        rows.append((centre, frozenset(zone), len(zone), radius, period.start, period.stop, weight, llr))
    return pd.DataFrame(rows, columns=["centre", "members", "n", "radius", "start", "stop", "weight", "llr"])


def clusters(table, overlap="none"):
    """Pick the clusters from a table of cylinders."""

    def meet(one, other):
        return one.start < other.stop and other.start < one.stop

    def clash(new, old):
        a, b = new.centre in old.members, old.centre in new.members
        return {
            "none": bool(new.members & old.members),
            "no_centers": a or b,
            "no_centers_in_more_likely": a,
            "no_centers_in_less_likely": b,
            "no_mutual_centers": a and b,
            "any": False,
        }[overlap]

    ranked = table[table["llr"] > 0].assign(key=-table["llr"].round(8), late=-table["start"])
    offered, kept = [], []
    for row in ranked.sort_values(["key", "n", "radius", "stop", "late"]).itertuples():
        if not any(meet(row, old) for old in offered if old.centre == row.centre):
            offered.append(row)
            if not any(meet(row, old) and clash(row, old) for old in kept):
                kept.append(row)
    return kept
