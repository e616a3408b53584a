"""One seed gives one result."""

import os
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import over_time
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps_for_tests import assert_same
from over_time import ANSWERS

from geoclust.spacetime import evidence

OPTIONS = [
    ("poisson", {"strata": "age", "direction": "both"}),
    ("poisson", {"spatial_adjustment": True, "prospective": True}),
    ("bernoulli", {"time_trend": "stratified", "prospective": True}),
    ("permutation", {"strata": "age", "weekday": True}),
    ("permutation", {"prospective": True, "pvalue_method": "satscan", "n_simulations": 300}),
]


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from(OPTIONS))
def test_rows_threads_back_end_and_units_change_nothing(seed, choice):
    (model, options), data = choice, over_time.study(seed)
    result = over_time.scan(data, model, workers=1, **options)
    places, events, census = (table.sample(frac=1, random_state=seed) for table in data)
    scaled = places.set_geometry(places.scale(1000, 1000, origin=(0, 0)))
    changed = scaled, events, census.assign(population=census["population"] * 1e-3)
    with mock.patch.dict(os.environ, GEOCLUST_BACKEND="numpy"), mock.patch.object(evidence, "_PIECE", 1):
        other = over_time.scan(changed, model, workers=3, **options)
    assert_same(result, other, data[0].index, ANSWERS)
    assert result.clusters[["start", "end", "center"]].equals(other.clusters[["start", "end", "center"]])


@pytest.mark.slow
def test_executors_change_nothing():
    distributed = pytest.importorskip("distributed")
    data = over_time.study(1)
    client = distributed.Client(processes=False, n_workers=1, dashboard_address=None)
    with client, ThreadPoolExecutor(2) as pool:
        for model, options in OPTIONS:
            result = over_time.scan(data, model, **options)
            for executor in (client, pool):
                other = over_time.scan(data, model, executor=executor, **options)
                np.testing.assert_array_equal(other.null_distribution, result.null_distribution)


def test_progress_ends_at_one_and_can_cancel():
    seen = []
    over_time.scan(over_time.study(1), progress=seen.append)
    assert seen[0] == 0 and seen[-1] == 1 and np.diff(seen).min() > -1e-12
    with pytest.raises(ZeroDivisionError):
        over_time.scan(over_time.study(1), progress=lambda done: 1 / (done < 0.5))
