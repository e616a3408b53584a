"""Without a cluster, p-values are uniform. The data are drawn here, by other means than the replicates."""

import numpy as np
import over_time
import pytest
from scipy import stats

from geoclust.kernels.layout import LANES
from geoclust.simulation.engine import stream
from geoclust.spacetime.replicates import largest_llr

PLACES, EVENTS, CENSUS = over_time.study(7, n=7)
DAY = (EVENTS["date"] - over_time.START).dt.days.to_numpy()
PLACE, OLD = np.arange(len(EVENTS)) // 28, (EVENTS["age"] == "old").to_numpy()
PEOPLE = np.random.default_rng(0).uniform(0.3, 2, (7, 2))[PLACE, OLD.astype(int)]
BY_PLACE = np.array([1, 3, 0.5, 1, 2, 0.4, 1])[PLACE]
BY_DAY, WEEKEND = np.array([1, 2, 1, 0.4, 1, 1, 3, 2, 1, 1, 0.5, 2, 3, 3])[DAY], DAY % 7 > 4

# The options, and a pattern in the risk that they must explain away
NULLS = [
    ("poisson", {"prospective": True}, 1),
    ("poisson", {"strata": "age", "weekday": True}, (1 + 3 * OLD) * (1 + 2 * WEEKEND * OLD) / 3),
    ("poisson", {"time_trend": "log_linear"}, np.exp(0.15 * (DAY - 7))),
    ("poisson", {"time_trend": "stratified", "prospective": True, "direction": "both"}, BY_DAY),
    ("poisson", {"spatial_adjustment": True, "prospective": True}, BY_PLACE),
    (
        "poisson",
        {"spatial_adjustment": True, "time_trend": "stratified", "prospective": True},
        BY_PLACE * BY_DAY,
    ),
    ("poisson", {"temporal_only": True}, BY_PLACE),
    ("bernoulli", {"prospective": True}, 1),
    ("bernoulli", {"time_trend": "stratified", "prospective": True}, BY_DAY),
    ("permutation", {"prospective": True}, BY_PLACE * BY_DAY),
    (
        "permutation",
        {"strata": "age", "weekday": True},
        np.where(OLD, BY_DAY, 1) * np.where(WEEKEND, BY_PLACE, 1),
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "options", "risk"), NULLS, ids=[f"{m} {o}" for m, o, _ in NULLS])
def test_level(model, options, risk):
    rng, n = np.random.default_rng(1), 25
    census = EVENTS.loc[DAY == 0, ["id", "age"]].assign(population=PEOPLE[DAY == 0])
    pvalues = []
    for seed in range(n):
        events = EVENTS.assign(cases=rng.poisson(PEOPLE * risk), controls=rng.poisson(2 * PEOPLE))
        result = over_time.scan(
            (PLACES, events, census), model, rng=seed, n_simulations=39, workers=1, **options
        )
        pvalues.append(result.pvalue)
    assert np.sum(np.array(pvalues) <= 0.1) <= stats.binom.ppf(0.999, n, 0.1)
    # A fitted adjustment that the replicates do not repeat makes the test conservative.
    fitted = "log_linear" in options.values() or len(options) > 1
    assert -3.3 < (np.mean(pvalues) - 0.5125) * np.sqrt(12 * n) < (6 if fitted else 3.3)


@pytest.mark.parametrize(("model", "options", "risk"), NULLS, ids=[f"{m} {o}" for m, o, _ in NULLS])
def test_replicates_have_the_distribution_of_their_definition(model, options, risk):
    rng, n = np.random.default_rng(2), 8 * LANES
    events = EVENTS.assign(cases=rng.poisson(PEOPLE * risk), controls=rng.poisson(2 * PEOPLE))
    result = over_time.scan((PLACES, events, CENSUS), model, n_simulations=n, **options)
    cases, size = over_time.expectation(PLACES, events, CENSUS, model, **options)
    stratified, maps = options.get("time_trend") == "stratified", np.zeros((n, *cases.shape), np.int16)
    if model == "permutation":
        single = events.assign(place=PLACE, day=DAY, kind=DAY % 7 * options.get("weekday", 0))
        for _, part in single.loc[single.index.repeat(single["cases"])].groupby(
            ["kind", "age"] if "strata" in options else "kind"
        ):
            days = rng.permuted(np.tile(part["day"], (n, 1)), axis=1)
            np.add.at(maps, (np.arange(n)[:, None], part["place"].to_numpy(), days), 1)
    else:
        parts = [np.s_[i, :] for i in range(7)] if options.get("spatial_adjustment") else [np.s_[:, :]]
        for part in [np.s_[:, t] for t in range(14)] if stratified else parts:
            total, weights = int(cases[part].sum()), size[part].ravel()
            if model == "bernoulli":
                drawn = rng.multivariate_hypergeometric(weights.astype(int), total, n)
            else:
                drawn = rng.multinomial(total, weights / weights.sum(), n)
            maps[(slice(None), *part)] = drawn.reshape(n, *size[part].shape)

    study = result._study
    maps = (
        maps.sum(axis=1, keepdims=True, dtype=np.int16)
        if study.time.temporal_only
        else maps[:, result._region.rows]
    )
    statistic = largest_llr(study, study.family.build(1))
    batches = maps.transpose(2, 1, 0)[::-1][: study.depth]
    theirs = np.concatenate([statistic(batch.copy()) for batch in np.split(batches, 8, axis=2)])
    assert stats.ks_2samp(result.null_distribution.round(8), theirs.round(8)).pvalue > 0.001


@pytest.mark.parametrize(("model", "rate"), [("poisson", 3.0), ("permutation", 0.3)])
def test_many_cases_are_drawn_in_other_ways_with_the_same_means(model, rate):
    data = over_time.study(3, n=5, rate=rate)
    result = over_time.scan(data, model, prospective=True, n_simulations=0)
    expected = over_time.expectation(*data, model)[1][result._region.rows, ::-1][:, :7].T
    drawn = result._study.replicates()(stream(1, 0))
    assert np.abs((drawn.mean(axis=2) - expected) / np.sqrt(expected / LANES)).max() < 4
    assert 0.5 < (drawn.var(axis=2) / expected).mean() < 1.1
    assert (np.ptp(drawn.sum(axis=(0, 1))) == 0) == (model == "permutation")  # the recent total
