"""The scan, written straight from its definitions: explicit sets, no running sums and no shortcuts."""

import numpy as np
import shapely
from numpy.testing import assert_allclose
from scipy.special import expit, log_ndtr, logit, logsumexp, xlogy

import geoclust as gc
from geoclust.simulation.engine import MonteCarlo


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
        min_cases=2, prior="area", listing=None, min_rr=None, max_rr=None,
    ):  # fmt: skip
        self.model, self.direction, self.min_cases = "baseline" if baseline else model, direction, min_cases
        centres = shapely.get_coordinates(gdf.centroid)
        _, first, cell = np.unique(centres.round(9), axis=0, return_index=True, return_inverse=True)
        self.xy, self.cell = centres[first], cell.ravel()
        self.cases, self.people = self.total(gdf["cases"]), self.total(gdf["population"])
        self.min_rr, self.max_rr, p = min_rr or 0, max_rr or np.inf, 0
        if baseline:  # fit the intercept, by Newton's method
            logits = logit(gdf[baseline])
            for _ in range(20):
                p = expit(logits)
                logits += (self.cases.sum() - gdf["population"] @ p) / (gdf["population"] @ (p * (1 - p)))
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
                windows.append((inside, centre, radius, weight, 1))
        windows = windows if listing is None else sorted(listing(self), key=lambda window: -window[4])
        self.holds, self.centre, self.radius, weights, self.scale = map(np.array, zip(*windows, strict=True))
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
        if self.min_rr or self.max_rr < np.inf:
            with np.errstate(all="ignore"):
                risk = o / e / ((t - o) / (t - e))
            high, low = high & (risk >= self.min_rr - 1e-9), low & (risk <= self.max_rr + 1e-9)
        return self.scale * np.where(high | low, np.maximum(llr, 0), 0)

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
            for key in (-scores, self.size, np.nan_to_num(self.radius)):
                windows = windows[key[windows] <= key[windows].min() + 1e-9]
            return windows

        around = [np.flatnonzero((self.centre == c) & (llr > 0)) for c in np.unique(self.centre)]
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


def replicates(result, brute):
    """Draw the result's replicates again, with the cells in the order of the brute force."""
    study, settings = result._study, result.settings
    counts = MonteCarlo.of(settings["n_simulations"], settings["seed"], 1, None, False).run(
        study.model.replicates(), np.array
    )
    ours = np.empty(study.region.n_cells, dtype=int)
    ours[brute.cell[study.region.rows]] = study.region.cell
    return counts[:, ours].astype(float)


def check(gdf, null=None, n_simulations=24, atol=1e-8, listing=None, windows=None, grid=None, **options):
    """Compare all five scans with the brute force. `listing` gives the sets that `windows` should mean."""
    brute = BruteForce(gdf, listing=listing, **options)
    results = gc.compare_scans(
        gdf,
        "cases",
        population="population",
        null=null,
        n_simulations=n_simulations,
        alpha=0.3,
        rng=7,
        windows=windows,
        grid=grid,
        **options,
    )
    llr, simulated = brute.llr(brute.cases), replicates(results["walr"], brute)
    observed, expected = brute.counts(brute.cases)
    for method, result in results.items():
        null_distribution = np.array([brute.statistic(method, cases) for cases in simulated])

        def p(value, null_distribution=null_distribution):
            return (
                1.0
                if np.isnan(value)
                else (1 + np.sum(null_distribution >= value - 1e-8)) / (1 + n_simulations)
            )

        assert result.n_windows == len(llr)
        assert_allclose(result.statistic, brute.statistic(method, brute.cases), atol=atol)
        assert_allclose(result.null_distribution, null_distribution, atol=atol, err_msg=method)
        assert result.pvalue == p(result.statistic)
        local = brute.local(method, llr)
        columns = {"local_stat": local, "p_adj": np.array([p(v) for v in local]), **brute.posterior_columns()}
        for name, values in columns.items():
            assert_allclose(result.cells[name], values[brute.cell], atol=atol, err_msg=f"{method} {name}")
        assert_allclose(result.cells["observed"], gdf["cases"])
        assert_allclose(
            result.cells["smr"] * result.cells["expected"], gdf["cases"].where(gdf["population"] > 0)
        )

        clusters = brute.clusters(method)
        for number, (window, value, toss_up) in enumerate(clusters[:10], start=1):
            row, inside = result.clusters.loc[number], brute.holds[window][brute.cell]
            assert_allclose(row[["llr", "pvalue"]].astype(float), [llr[window], p(value)], atol=atol)
            if toss_up:  # either window is right, and the later clusters depend on the choice
                break
            assert list(result.members(number)) == list(gdf.index[inside])
            o, e, t = observed[window], expected[window], brute.cases.sum()
            risk = np.inf if o == t else o / e / ((t - o) / (t - e))
            found = row[["n_cells", "observed", "expected", "rel_risk", "radius"]].astype(float)
            assert_allclose(found, [brute.size[window], o, e, risk, brute.radius[window]], atol=atol)
            assert_allclose(result.cells["expected"][inside].sum(), e)
            assert row["label"] == ("high" if o > e else "low")
            assert ((result.cells["cluster"] == number) == (inside & (p(value) <= 0.3))).all()
            assert set(result.cells["label"][inside]) == {
                row["label"] if p(value) <= 0.3 else "not significant"
            }
        else:
            assert len(result.clusters) == max(
                min(len(clusters), 10), sum(p(v) <= 0.3 for _, v, _ in clusters)
            )
    return results
