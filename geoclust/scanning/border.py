"""How sure the clusters' borders are: Oliveira's F (Oliveira et al. 2018)."""

import math
from functools import partial
from itertools import islice

import numpy as np

from .._threads import checkpoint
from .._types import Floats
from ..kernels.layout import LANES
from ..simulation import nulls
from ..simulation.engine import MonteCarlo, Null, stream
from .methods import Method

_STEP = 16  # draws in a task


def oliveira(method: Method, k: int, run: MonteCarlo) -> Floats:
    """Return each cell's share of resampled maps on which the top `k` clusters hold it."""
    observed = method.evidence.observed
    if k == 0:
        return np.zeros(len(observed))
    resample = nulls.multinomial(observed, round(round(observed.sum(), 6)))
    counts = run.map(partial(_count, method, k, resample, run), math.ceil(run.n_simulations / _STEP))
    return np.sum(counts, axis=0) / run.n_simulations


def _count(method: Method, k: int, resample: Null, run: MonteCarlo, number: int) -> Floats:
    batch, first = divmod(number * _STEP, LANES)
    maps = resample(stream(run.seed, 1, batch))[first:][: min(_STEP, run.n_simulations - number * _STEP)]
    counts = np.zeros(method.evidence.n_cells)
    for cases in maps:
        checkpoint()
        evidence = method.evidence.on(cases.astype(float))
        for window in islice(method.on(evidence).clusters(), k):
            counts[evidence.cells(window)] += 1
    return counts
