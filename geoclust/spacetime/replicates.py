"""The largest LLR in each of a batch of replicates. These objects travel to workers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._threads import checkpoint
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.cylinders import Bases, Periods
from ..kernels.layout import LANES, Chains, Likelihood, Score, pack
from ..kernels.thresholds import Thresholds, raise_high, tabulate
from ..simulation.engine import Statistic
from ..windows.blocks import BLOCK_SIZE, WindowSet
from .study import Study

FEWEST_FOR_TABLE = 300_000  # cylinders; a smaller scan is over before the table has paid for itself


def largest_llr(study: Study, windows: WindowSet) -> Statistic:
    """Return the quickest way to the statistic. All ways give the same values."""
    sizes, periods, model = study.summed_back(study.size), study.periods, study.likelihood
    general = PeriodByPeriod(windows, sizes.T.copy(), periods, model)
    if study.time.stratified or not model.high or len(windows) * len(periods.near) < FEWEST_FOR_TABLE:
        return general
    on_map, total = sizes.sum(axis=0), float(round(study.total))
    largest = (on_map[periods.far] - on_map[periods.near]).max() * (1 + 1e-9)
    if largest == 0:
        return general
    return ByThresholds(general, tabulate(model, total, largest, study.model == "bernoulli"), total)


@dataclass(frozen=True)
class PeriodByPeriod:
    """Treat each period as a map of its own, and give it to the purely spatial kernel."""

    windows: WindowSet
    sizes: Floats  # intervals x cells, summed back from the end
    periods: Periods
    model: Likelihood
    table: Thresholds | None = None  # with which NumPy finds high cylinders sooner

    def __call__(self, counts: Ints) -> Floats:
        """Return each replicate's largest LLR. The counts are overwritten."""
        best = np.zeros(LANES)
        self.raise_maxima(counts, best)
        return best

    def raise_maxima(self, counts: Ints, best: Floats) -> None:
        """Raise each replicate's `best` LLR."""
        for k in range(1, len(counts)):
            counts[k] += counts[k - 1]
        (near, far, totals, wholes), n_cells = self.periods, counts.shape[1]
        # The periods of a small map lie side by side in one call, if they share their total.
        entries = sum(self.windows.outline(b).order.size for b in range(len(self.windows.blocks)))
        alike = np.ptp(totals) == 0 and np.ptp(wholes) == 0
        step = max(1, BLOCK_SIZE // max(entries, 4 * n_cells)) if alike else 1
        for first in range(0, len(near), step):
            if totals[first] == 0:
                continue
            a, b = near[first : first + step], far[first : first + step]
            observed, sizes = counts[b - 1], (self.sizes[b] - self.sizes[a]).ravel()
            observed[a > 0] -= counts[a[a > 0] - 1]
            model = self.model._replace(size=float(wholes[first]))
            total = np.full(LANES, float(round(totals[first])))
            shifts = n_cells * np.arange(len(a), dtype=np.uint32)[:, None, None]
            for block in self.windows.blocks:
                checkpoint()
                width = block.order.shape[1]
                order, zeros = (block.order + shifts).reshape(-1, width), np.zeros((1, width))
                lengths, ends = np.tile(block.lengths, len(a)), np.tile(block.ends, (len(a), 1))
                if self.table is not None:
                    bases, high = (
                        Bases(order, lengths, ends, block.scale),
                        model._replace(high=True, low=False),
                    )
                    raise_high(bases, observed.reshape(-1, LANES), sizes, total[0], high, self.table, best)
                    model = model._replace(high=False)
                    if not model.low:
                        continue
                size = backend().running_sums(order, sizes)
                chains = Chains(order, lengths, ends, size, zeros, zeros, block.scale)
                backend().raise_maxima(
                    chains, width, observed.reshape(-1, LANES), total, model, Score(), best
                )


@dataclass(frozen=True)
class ByThresholds:
    """Find the high cylinders with the kernels of `peaks`, which need one total for all periods."""

    general: PeriodByPeriod  # for the low ones, and for the NumPy path
    table: Thresholds
    total: float

    def __call__(self, counts: Ints) -> Floats:
        """Return each replicate's largest LLR. The counts are overwritten."""
        if backend().NAME == "numpy":
            return replace(self.general, table=self.table)(counts)
        best, model = np.zeros(LANES), self.general.model
        search = self._in_all_periods if self.general.periods.near[-1] else self._in_each_period
        search(counts, model._replace(low=False), best)
        if model.low:
            replace(self.general, model=model._replace(high=False)).raise_maxima(counts, best)
        return best

    def _rounds(self, warm_up: bool) -> Iterator[tuple[Bases, int]]:
        """Yield chains, and how many of their columns to try.

        Some small windows go first. They soon give a high LLR, by which most others can be skipped.
        """
        blocks = self.general.windows.blocks
        for b in range(0, len(blocks), 1 + len(blocks) // 64 if warm_up else 1):
            block = blocks[b]
            columns = 1 + (block.order.shape[1] - 1) // (32 if warm_up else 1)
            step = 1 + 2**21 // (columns * len(self.general.sizes))
            for first in range(0, len(block.order), step) if self.general.periods.near[-1] else [None]:
                checkpoint()
                rows = slice(first, None if first is None else first + step)
                yield Bases(block.order[rows], block.lengths[rows], block.ends[rows], block.scale), columns

    def _in_each_period(self, counts: Ints, model: Likelihood, best: Floats) -> None:
        from ..kernels.compiled.peaks import Race, raise_in_period

        maps, running = [], np.zeros_like(counts[0])
        for far, interval in enumerate(counts, start=1):
            running += interval
            if far >= self.general.periods.far[0]:
                sizes = self.general.sizes[far]
                maps.append((*_as_excess(running, sizes * self.table.rate), sizes))
        for warm_up in (True, False):
            for excess, base, sizes in maps:
                race = Race(best, self.table, self.total, np.empty(LANES, excess.dtype))
                for bases, columns in self._rounds(warm_up):
                    raise_in_period(bases, columns, excess, base, sizes, model, race)

    def _in_all_periods(self, counts: Ints, model: Likelihood, best: Floats) -> None:
        from ..kernels.compiled.peaks import Race, raise_in_all_periods

        near, far = self.general.periods[:2]
        lengths = int((far - near).min()), int((far - near).max())
        most = max(int(counts.sum(axis=1, dtype=np.int32).max()), int(self.table.excess[-1, -1] / 2), 1)
        narrow = most < 2**10 and counts.max() < 2**7
        if most >= 2**30:
            return replace(self.general, model=model).raise_maxima(counts.copy(), best)
        by_cell: Ints = counts.transpose(1, 0, 2).astype(np.int8 if narrow else np.int32, order="C")
        sums = pack(np.zeros((len(counts), LANES), np.int8), 0 if narrow else 2**30)
        unit, sizes = np.iinfo(sums.dtype).max // 2 // most, np.diff(self.general.sizes, axis=0).T.copy()
        race = Race(best, self.table, self.total, np.empty(LANES, sums.dtype))
        room = sums, np.empty(len(sums)), np.empty(len(sums), sums.dtype)
        for warm_up in (True, False):
            for bases, columns in self._rounds(warm_up):
                raise_in_all_periods(bases, columns, by_cell, sizes, lengths, unit, room, model, race)


def _as_excess(counts: Ints, expected: Floats) -> tuple[Ints, Floats]:
    """Split cells x LANES counts into an excess, in integers as narrow as its sums allow, and a base."""
    if counts.dtype == np.int16:
        return pack(counts, 0), 0 * expected
    base = np.floor(expected)
    excess = counts - base.astype(np.int32)[:, None]
    # The sum of the positive values, or of the negative ones if that is larger
    most = (np.abs(excess).sum(axis=0, dtype=np.uint32) + np.abs(excess.sum(axis=0, dtype=np.int32))) // 2
    return pack(excess, int(most.max())), base
