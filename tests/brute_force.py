"""The scan, written straight from its definitions: explicit sets, no running sums and no shortcuts."""

import numpy as np
import shapely
from scipy.special import log_ndtr, logsumexp, xlogy


def tile_areas(xy):
    """Cut the convex hull down by the bisector towards every other point."""
    hull = shapely.MultiPoint(xy).convex_hull
    if hull.area < 1e-9:
        return np.ones(len(xy))
    areas = []
    for a in xy:
        tile = hull
        for b in xy[(xy != a).any(axis=1)]:
            middle, back = (a + b) / 2, 100 * (a - b) / np.hypot(*(a - b))
            side = np.array([-back[1], back[0]])
            tile &= shapely.Polygon(
                [middle + side, middle - side, middle - side + back, middle + side + back]
            )
        areas.append(tile.area)
    return np.array(areas)


class BruteForce:
    def __init__(
        self, gdf, model="poisson", baseline=None, direction="high", max_radius=None, max_population=0.5,
        min_cases=2, prior="area",
    ):  # fmt: skip
        self.model, self.direction, self.min_cases = "baseline" if baseline else model, direction, min_cases
        centres = shapely.get_coordinates(gdf.centroid)
        _, first, cell = np.unique(centres.round(9), axis=0, return_index=True, return_inverse=True)
        self.xy, self.cell = centres[first], cell.ravel()
        self.cases, self.people = self.total(gdf["cases"]), self.total(gdf["population"])
        p = gdf[baseline] if baseline else 0
        self.mean, self.variance = (
            self.total(gdf["population"] * p),
            self.total(gdf["population"] * p * (1 - p)),
        )
        if prior == "area":
            areas = self.total(gdf.area) if gdf.area.sum() else tile_areas(self.xy)
        else:
            areas = None if prior == "uniform" else self.total(gdf[prior])

        windows = []
        for centre, xy in enumerate(self.xy):
            distances = np.hypot(*(self.xy - xy).T).round(10)
            limit, circles = max_radius or np.inf, []
            for radius in np.unique(distances):
                inside = distances <= radius
                if (
                    radius > limit
                    or inside.all()
                    or self.people[inside].sum() > max_population * self.people.sum()
                ):
                    limit = min(limit, radius)
                    break
                circles.append((inside, radius))
            radii = [radius for _, radius in circles] + [limit]
            for t, (inside, radius) in enumerate(circles):
                weight = (
                    1 / len(circles) if areas is None else areas[centre] * (radii[t + 1] - radius) / limit
                )
                windows.append((inside, centre, radius, weight))
        self.holds, self.centre, self.radius, weights = map(np.array, zip(*windows, strict=True))
        self.weights = weights / weights.sum()
        self.size = self.holds.sum(axis=1)
        self.distinct = (
            np.isin(np.arange(len(windows)), np.unique(self.holds, axis=0, return_index=True)[1]) * 1.0
        )

    def total(self, values):
        return np.bincount(self.cell, values)

    def counts(self, cases):
        """Return each window's observed and expected cases."""
        o, t = self.holds @ cases, cases.sum()
        if self.model == "baseline":
            share = self.holds @ self.variance / self.variance.sum()
            return o, self.holds @ self.mean + share * (t - self.mean.sum())
        return o, t * (self.holds @ self.people) / self.people.sum()

    def llr(self, cases):
        (o, e), t = self.counts(cases), cases.sum()
        n, everyone = self.holds @ self.people, self.people.sum()

        def binomial(k, m):
            return xlogy(k, k / m) + xlogy(m - k, 1 - k / m)

        with np.errstate(all="ignore"):
            if self.model == "poisson":
                llr = xlogy(o, o / e) + xlogy(np.maximum(t - o, 0), np.maximum(t - o, 0) / (t - e))
            elif self.model == "bernoulli":
                llr = binomial(o, n) + binomial(t - o, everyone - n) - binomial(t, everyone)
            else:
                v = self.holds @ self.variance
                llr = (o - e) ** 2 / 2 * (1 / v + 1 / (self.variance.sum() - v))
        high = (o > e + 1e-9) & (o >= self.min_cases) & (self.direction != "low")
        low = (o < e - 1e-9) & (self.direction != "high")
        return np.where(high | low, np.maximum(llr, 0), 0)

    def scores(self, method, llr):
        if method != "lass":
            return llr
        by_cell = (self.holds / self.size[:, None]).sum(axis=0)
        multiplicity = 1 - 1 / self.size + self.holds @ by_cell / self.size
        return -np.log(len(self.xy) * multiplicity) - (np.log(2) + log_ndtr(-np.sqrt(2 * llr)))

    def local(self, method, llr, alive=True):
        if method in ("kulldorff", "lass"):
            values = np.where(self.holds, self.scores(method, llr)[:, None], -np.inf).max(axis=0)
            return np.where(self.holds.any(axis=0), values, np.nan)
        weights = (self.distinct if method == "lalrs" else self.weights)[:, None] * self.holds
        with np.errstate(all="ignore"):
            sums = logsumexp(np.log(weights) + np.where(alive, llr, -np.inf)[:, None], axis=0)
            values = sums if method == "walr" else sums - np.log(weights.sum(axis=0))
        return np.where(weights.any(axis=0), values, np.nan)

    def log_masses(self, llr):
        with np.errstate(divide="ignore"):
            return np.log(self.weights) + llr

    def statistic(self, method, cases):
        llr = self.llr(cases)
        return logsumexp(self.log_masses(llr)) if method == "walr" else np.nanmax(self.local(method, llr))

    def posterior_columns(self):
        llr, (o, e), t = self.llr(self.cases), self.counts(self.cases), self.cases.sum()
        mass = np.exp(self.log_masses(llr) - logsumexp(self.log_masses(llr)))
        with np.errstate(all="ignore"):
            rates = np.where(self.holds, (o / e)[:, None], ((t - o) / (t - e))[:, None])
        rates[llr == 0] = 1
        return {"prior": self.weights @ self.holds, "posterior": mass @ self.holds, "post_rr": mass @ rates}

    def clusters(self, method):
        """Return each cluster's window, the value that gives its p-value, and whether it was a toss-up."""
        llr = self.llr(self.cases)
        scores, alive, found = self.scores(method, llr), np.ones(len(llr), bool), []

        def tied_for_best(windows):
            for key in (-scores, self.size, self.radius):
                windows = windows[key[windows] <= key[windows].min() + 1e-9]
            return windows

        around = [np.flatnonzero((self.centre == c) & (llr > 0)) for c in range(len(self.xy))]
        best_of_centres = np.array(
            [tied_for_best(windows)[0] for windows in around if len(windows)], dtype=int
        )
        while True:
            if method in ("kulldorff", "lass"):
                candidates, value = best_of_centres[alive[best_of_centres]], None
            else:
                local = self.local(method, llr, alive)
                local[np.isnan(local) | ~self.holds[alive & (llr > 0)].any(axis=0)] = -np.inf
                value = local.max()
                cells = (local >= value - 1e-9) & (local > -np.inf)
                candidates = np.flatnonzero(self.holds[:, cells].any(axis=1) & alive & (llr > 0))
            if not len(candidates):
                return found
            window, *rivals = tied_for_best(candidates)
            toss_up = (self.holds[rivals] != self.holds[window]).any()
            found.append((window, scores[window] if value is None else value, toss_up))
            alive &= ~self.holds[:, self.holds[window]].any(axis=1)
