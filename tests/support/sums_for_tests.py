"""Every model of sums on a small map, and its LLR straight from the definitions."""

from itertools import combinations, pairwise

import numpy as np
from maps_for_tests import points
from scipy.special import xlogy

import geoclust as gc

SETS = [{"cases": name, "population": f"{name}_people"} for name in ("a", "b", "c")]
MODELS = {
    "normal": {"value": "size"},
    "weighted": {"value": "size", "sample_weight": "precision"},
    "exponential": {"value": "time", "model": "exponential", "censored": "lost"},
    "ordinal": {"value": "stage", "model": "ordinal"},
    "multinomial": {"value": "stage", "model": "multinomial"},
    "multivariate": {"sets": SETS},
    "adjusted": {"sets": SETS, "combine": "adjust"},
    "multivariate Bernoulli": {"sets": SETS, "model": "bernoulli"},
    "adjusted Bernoulli": {"sets": SETS, "model": "bernoulli", "combine": "adjust"},
}


def run(model, gdf, /, **options):
    options = {"n_simulations": 64, "rng": 1, "workers": 1, "prior": "uniform"} | MODELS[model] | options
    return (gc.scan_jointly if "sets" in options else gc.scan_values)(gdf, **options)


def people(seed, n=40, effect=1.0, shared=6, wild=False):
    """Rows in a square of side 10, which are higher in every way in one corner. Some share a place."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 10, (2, n))
    x[n - shared :], y[n - shared :] = x[:shared], y[:shared]
    shift = effect * (np.hypot(x, y) < 5)
    gdf = points(
        x,
        y,
        size=(rng.standard_cauchy(n) if wild else rng.normal(size=n)) + 2 * shift,
        precision=rng.lognormal(sigma=4 if wild else 0.7, size=n),
        time=rng.lognormal(-2 * shift, 3 if wild else 1),
        lost=rng.random(n) < (0.9 if wild else 0.3),
        stage=np.digitize(rng.normal(2 * shift), [-2.3, 0, 2.3] if wild else [-0.5, 0.3, 1.2]),
    )
    for name, rate in (("a", 0.1), ("b", 0.002 if wild else 0.03), ("c", 0.45)):
        gdf[f"{name}_people"] = subjects = 1 + rng.lognormal(3, 2 if wild else 0.5, n).astype(int)
        gdf[name] = rng.binomial(subjects, np.minimum(rate * (1 + shift * (name != "c")), 1))
    return gdf


def f(a, b):
    return xlogy(a, a / np.maximum(b, 1e-300))


def brute_llr(model, masks, data, direction="high", min_cases=2, min_rr=0, max_rr=np.inf):
    """Return windows x maps LLRs. `masks` is windows x rows, and each of `data` is rows x maps."""
    kind = MODELS[model].get("model", "poisson" if "sets" in MODELS[model] else "normal")
    with np.errstate(divide="ignore", invalid="ignore"):
        score = {"normal": normal, "exponential": exponential, "ordinal": ordinal, "multinomial": multinomial}
        high, low, cases, risks = score.get(kind, joint)(model, masks * 1.0, 1.0 - masks, data)
    high = np.where((cases < min_cases) | (risks[0] < min_rr), 0, high)
    low = np.where((risks[1] > max_rr) | ((cases < min_cases) & (kind == "normal")), 0, low)
    llr = {"high": high, "low": low, "both": np.fmax(high, low)}[direction]
    return np.where(llr > 1e-9, llr, 0)


def normal(model, inside, outside, data):
    x = data["size"]
    w = data["precision"] if model == "weighted" else np.ones_like(x)
    mean, sides = (w * x).sum(axis=0) / w.sum(axis=0), (inside, outside)
    means = [side @ (w * x) / (side @ w) for side in sides]
    s1 = sum(side @ (w * x**2) - (side @ w) * own**2 for side, own in zip(sides, means, strict=True))
    llr = len(x) / 2 * np.log((w * (x - mean) ** 2).sum(axis=0) / s1)
    n = inside.sum(axis=1, keepdims=True)
    return llr * (means[0] > means[1]), llr * (means[0] < means[1]), n, (1, 1)


def exponential(model, inside, outside, data):
    events, time = 1.0 - data["lost"], data["time"]
    r, t, total, all_time = inside @ events, inside @ time, events.sum(axis=0), time.sum(axis=0)
    llr = f(r, t) + f(outside @ events, outside @ time) - f(total, all_time)
    risk = r / (total * t / all_time)
    return llr * (risk > 1), llr * (risk < 1), r, (risk, risk)


def of_groups(groups, inside, outside, data):
    """Return the multinomial LLR of groups of categories, and each group's share inside."""
    members = [np.isin(data["stage"], group) * 1.0 for group in groups]
    n, others = (side.sum(axis=1, keepdims=True) for side in (inside, outside))
    llr = sum(f(inside @ m, n) + f(outside @ m, others) - f(m.sum(axis=0), len(m)) for m in members)
    return llr, np.array([inside @ m / m.sum(axis=0) for m in members])


def multinomial(model, inside, outside, data):
    llr = of_groups(np.unique(data["stage"]), inside, outside, data)[0]
    return llr, llr, np.inf, (1, 1)


def ordinal(model, inside, outside, data):
    """Try every way to merge neighbours, and keep the best that is in order."""
    stages, high, low = np.unique(data["stage"]), 0, 0
    for n_cuts in range(1, len(stages)):
        for cuts in combinations(range(1, len(stages)), n_cuts):
            groups = [stages[start:stop] for start, stop in pairwise([0, *cuts, len(stages)])]
            llr, shares = of_groups(groups, inside, outside, data)
            high = np.maximum(high, llr * (np.diff(shares, axis=0) > 0).all(axis=0))
            low = np.maximum(low, llr * (np.diff(shares, axis=0) < 0).all(axis=0))
    return high, low, np.inf, (1, 1)


def joint(model, inside, outside, data):
    llr, figures = [], []
    for name in "abc":
        cases, size = data[name], data[f"{name}_people"]
        tables = [cases, size - cases] if "Bernoulli" in model else [cases]
        own = sum(
            f(inside @ c, inside @ size) + f(outside @ c, outside @ size) - f(c.sum(axis=0), size.sum(axis=0))
            for c in tables
        )
        o, total = inside @ cases, cases.sum(axis=0)
        e = total * (inside @ size) / size.sum(axis=0)
        llr.append(own * np.sign((o - e).round(9)))
        figures.append(np.broadcast_arrays(o, e, total))
    llr, figures, sides = np.array(llr), np.array(figures), []
    for sign in (1, -1):
        counted = (sign * llr > 0) | ("adjusted" in model)
        o, e, total = (figures * counted[:, None]).sum(axis=0)
        sides.append(((sign * llr * counted).sum(axis=0), o, (o / e) / ((total - o) / (total - e))))
    return sides[0][0], sides[1][0], sides[0][1], (sides[0][2], sides[1][2])


def circles(model, gdf, centres=None, max_population=0.5):
    """Return each centre's circles, as masks of rows."""
    xy, sizes = gdf.get_coordinates().to_numpy(), np.ones(len(gdf))
    if "sets" in MODELS[model]:
        subjects = gdf[[f"{name}_people" for name in "abc"]].to_numpy()
        rates = 1 if "Bernoulli" in model else gdf[list("abc")].sum().to_numpy() / subjects.sum(axis=0)
        sizes = (subjects * rates).sum(axis=1)
    chains = []
    for centre in np.unique(xy, axis=0) if centres is None else centres:
        distances = np.hypot(*(xy - centre).T)
        masks = distances <= np.unique(distances)[:, None]
        chains.append(masks[masks @ sizes <= max_population * sizes.sum()])
    return chains
