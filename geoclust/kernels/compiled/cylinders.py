"""The kernels of `kernels.cylinders`, compiled."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..._types import Floats, Ints
from ..cylinders import Bases, Periods, Scores
from ..formulas import expected_cases, qualifies
from ..layout import Likelihood
from .elementary import exp
from .jit import kernel
from .loops import deal


@intrinsic
def _resized(_: Any, model: Any, size: Any) -> Any:
    """Return model._replace(size=size), which numba lacks."""
    field = model.fields.index("size")
    return model(model, types.float64), lambda context, builder, _, args: builder.insert_value(*args, field)


@kernel
def score_cylinders(
    bases: Bases, cases: Floats, sizes: Floats, periods: Periods, model: Likelihood, scores: Scores
) -> None:
    """Fill in `scores`. The periods on the side looked for are first lined up, for loops that vectorise."""
    near, far, totals, wholes = periods
    n_periods, depth, rates = len(near), cases.shape[1], np.empty(len(near))
    for p in range(n_periods):
        rates[p] = totals[p] / wholes[p]
    sums, lined, which = np.empty((2, depth)), np.empty((5, n_periods)), np.empty(n_periods, np.uintp)
    observed, size, total, whole, llr = lined[0], lined[1], lined[2], lined[3], lined[4]
    sign = 1.0 * model.high - 1.0 * model.low
    for i in range(len(bases.order)):
        best, columns = scores.best[i], scores.columns[i]
        for k in range(depth):
            sums[0, k] = sums[1, k] = 0.0
        for j in range(bases.lengths[i]):
            cell = bases.order[i, j]
            for k in range(depth):
                sums[0, k] += cases[cell, k]
                sums[1, k] += sizes[cell, k]
            if not bases.ends[i, j]:
                continue
            n = np.uintp(0)
            for p in range(n_periods):
                a, b = np.uintp(near[p]), np.uintp(far[p])
                count, extent = sums[0, b] - sums[0, a], sums[1, b] - sums[1, a]
                observed[n], size[n], which[n] = count, extent, p
                n += np.uintp(sign * (count - extent * rates[p]) >= 0)
            for m in range(n):
                total[m], whole[m] = totals[which[m]], wholes[which[m]]
            for m in range(n):
                own = _resized(model, whole[m])
                expected = expected_cases(size[m], 0.0, total[m], own)
                value = bases.scale * max(own.llr(observed[m], expected, size[m], total[m]), 0.0)
                llr[m] = value if qualifies(observed[m], expected, size[m], total[m], own) else 0.0
            top = 0.0
            for m in range(n):
                top = max(top, llr[m])
                if llr[m] - 1e-9 * max(llr[m], 1.0) > best[which[m]]:
                    best[which[m]], columns[which[m]] = llr[m], j
            for m in range(n):
                llr[m] = exp(max(llr[m] - top, -700.0))
            ratios = (n_periods - float(n)) * exp(max(-top, -700.0))
            for m in range(n):
                ratios += llr[m]
            scores.tops[i, j], scores.ratios[i, j] = top, ratios / n_periods


@kernel
def deal_each(starts: Ints, totals: Ints, table: Ints, counts: Ints) -> None:
    """Do as `deal` does, with a total for each row of `counts`."""
    for i in range(len(starts)):
        deal(starts[i : i + 1], totals[i], table, counts[i : i + 1])
