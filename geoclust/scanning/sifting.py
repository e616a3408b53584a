"""The largest LLR of each replicate, under a model of sums. `kernels.sieve` says which windows to score."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from .._threads import checkpoint
from .._types import Floats, Ints
from ..kernels import sieve
from ..kernels.layout import LANES
from ..models.sums import SumModel, Sums
from ..simulation.engine import Null, Statistic
from ..study.sums import SumEvidence, SumStudy
from ..windows.blocks import Block
from .maxima import Maximum

_SECONDS = 5e-9  # for each window and sum: see `kernels.expect`
_SIFTED = 2**16  # windows at a time, at most
_SCORED = 2048  # of those that pass, before the rest are compared with the new best
_WORTH_SCORING = 500  # windows: for fewer, NumPy takes hardly less time


def prepare_sums(study: SumStudy, workers: int) -> tuple[Maximum[SumEvidence], Null, Statistic]:
    """Return Kulldorff's scan of a study, with its null and its statistic for replicates."""
    evidence = SumEvidence(study, workers)
    seconds = _SECONDS * len(evidence.windows) * len(study.model.sums)
    largest = LargestLLR(evidence.blocks, study.model, seconds)
    return Maximum(evidence, largest), cast(Null, study.model.draw), largest


@dataclass(frozen=True)
class LargestLLR:
    """The statistic of a batch. It travels to workers."""

    blocks: Sequence[Block]
    model: SumModel
    seconds: float  # that NumPy takes over one replicate

    def __call__(self, cells: Sums) -> Floats:
        """Take the cells' sums in LANES replicates."""
        batch, n, step = _Batch(self.model, cells), len(self.blocks), 0
        # Small windows go first, a few at a time. They soon give a score by which most others are skipped.
        for fraction, numbers in ((16, range(0, n, 1 + n // 16)), (1, range(n))):
            for block in map(self.blocks.__getitem__, numbers):
                edges, start = sieve.stretches(1 + (block.order.shape[1] - 1) // fraction), 0
                while start < len(block.order):
                    checkpoint()
                    step = min(1 + 2 * step, 1 + _SIFTED // int(edges[-1]))
                    batch.search(block, slice(start, start + step), edges)
                    start += step
        batch.score()
        return batch.best


class _Batch:
    """LANES replicates, and the best LLR of each so far."""

    def __init__(self, model: SumModel, cells: Sums) -> None:
        self.model, self.cells, self.best = (
            model,
            [np.ascontiguousarray(one) for one in cells],
            np.zeros(LANES),
        )
        self.whole = [float(values[0].sum()) for values in cells]  # fractional cases have been rounded
        self.sieve, self.kernels = sieve.Sieve.of(model.parts(cells, self.whole)), sieve.sieve_backend()
        self.room = _room(0)
        self.needed: dict[float, Floats] = {}  # by the scale
        self.waiting: list[tuple[Ints, float, Sums]] = []  # windows' places in chains x LANES, scale and sums

    def search(self, block: Block, rows: slice, edges: Ints) -> None:
        """Sift some chains' windows, as far as the last of the `edges`."""
        part = rows, slice(edges[-1])
        order, ends = (
            np.ascontiguousarray(block.order[part], np.uint32),
            np.ascontiguousarray(block.ends[part]),
        )
        lengths = np.minimum(block.lengths[rows], edges[-1])
        if len(self.room[0]) < order.size * LANES:  # it is kept, as fresh memory is slow
            self.room = _room(max(order.size, min(4 * order.size, _SIFTED)))
        n = self.kernels.sift(order, lengths, ends, edges, self.sieve, self._needed(block.scale), *self.room)
        for places in self._by_promise(n, order.shape[1], block.scale):
            inside = [self.kernels.sums_at(order, values, places) for values in self.cells]
            self.waiting.append((places // order.shape[1], block.scale, inside))
            if sum(len(chains) for chains, _, _ in self.waiting) >= _WORTH_SCORING:
                self.score()

    def score(self) -> None:
        """Raise the best LLRs by the windows that wait."""
        if self.waiting:
            chains, scales, sums = zip(*self.waiting, strict=True)
            llr = self.model.llr([np.concatenate(one) for one in zip(*sums, strict=True)], self.whole)
            scaled = np.repeat(scales, [len(one) for one in chains]) * llr
            np.maximum.at(self.best, np.concatenate(chains) % LANES, scaled)
            self.waiting, self.needed = [], {}

    def _by_promise(self, n: int, width: int, scale: float) -> Iterator[Ints]:
        """Yield what `sift` found, the highest bounds first, less those that are beaten meanwhile.

        Each lot is sorted, so that its sums can run on from one window to the next.
        """
        found, bounds = self.room
        if n <= _SCORED:
            yield from [np.sort(found[:n])] if n else []
            return
        ranking, start = np.argsort(-bounds[:n]), 0
        while start < n:
            some = ranking[start : start + min(_SCORED + start // 4, 64 * _SCORED)]
            start += len(some)
            if len(some := some[bounds[some] > self._needed(scale)[found[some] // width % LANES]]):
                yield np.sort(found[some])

    def _needed(self, scale: float) -> Floats:
        if scale not in self.needed:  # a little less, for single precision
            self.needed[scale] = (self.model.needed(self.best / scale) * (1 - 1e-4)).astype(np.float32)
        return self.needed[scale]


def _room(n_windows: int) -> tuple[Ints, Floats]:
    """Return room for what `sift` finds. Little of it is ever touched."""
    return np.empty(n_windows * LANES, np.int32), np.empty(n_windows * LANES, np.float32)
