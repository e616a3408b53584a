"""Circles and ellipses, grown around each cell."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _memory as memory
from .._checks import InputError
from .._messages import arg
from .._threads import in_threads
from .._types import Bools, Floats, Ints
from ..kernels import backend, expect
from ..region.ties import TIE
from .blocks import BLOCK_SIZE, Block, Recomputed, WindowSet, total_weight
from .family import Family
from .nearest import Nearest, lengths_between, nearest_in

_LEAST_CHANCE = 1e-250  # of a radius; below it, sums of w LR would underflow
_SECONDS_LOST = 1e-7  # for each window, by building and scoring it in NumPy


class Shape(NamedTuple):
    """An ellipse, whose radius is its short semi-axis."""

    ratio: float = 1.0
    angle: float = 0.0  # of the long axis, in degrees clockwise from north
    scale: float = 1.0  # the factor on its LLR


class _Grown(NamedTuple):
    block: Block
    beyond: Floats  # the radius of each chain's first window that is too large
    spans: Floats | None  # its area prior, if that is wanted and there is room to keep it


@dataclass(frozen=True)
class Circles(Family):
    """One circle for each distinct distance from a centre."""

    shapes: tuple[Shape, ...] = (Shape(),)
    radius_cdf: Callable[[Floats], Floats] | None = None  # of the prior on the radius; uniform if None
    radius_sf: Callable[[Floats], Floats] | None = None  # 1 less that: exact in the upper tail

    noun = "circle"

    @property
    def points(self) -> Floats:
        """The cells' centres, and any further ones."""
        return self.region.points

    @property
    def centres(self) -> Ints:
        """The points around which windows grow."""
        return np.arange(self.region.n_cells)

    def build(self, workers: int) -> WindowSet:
        """Return the windows, with their weights."""
        n = self.region.n_cells
        finders = [self._finder(shape) for shape in self.shapes]
        sample = self.centres[:: 1 + len(self.centres) // 500]
        estimate = len(self.centres) * sum(
            self._guess_widths(finder, sample, workers).mean() for finder in finders
        )
        memory.require_room_to_stream(estimate, n)
        streamed = memory.must_stream(estimate)
        expect(estimate * _SECONDS_LOST)

        # Voronoi tiles take a while, so they are made beside the first round of circles.
        first: list[Callable[[], Any]] = [self._centre_weights]
        grown: list[_Grown] = []
        everywhere = np.arange(len(self.points))
        todo = [(self.centres, self._guess_widths(finder, everywhere, workers)) for finder in finders]
        while any(len(centres) for centres, _ in todo):
            entries = sum(part.block.order.size for part in grown) + sum(
                w[centres].sum() for centres, w in todo
            )
            memory.require_room_to_stream(entries, n)
            if not streamed and memory.must_stream(entries):  # the guess was far too low
                streamed, grown = True, [_Grown(part.block.packed(), part.beyond, None) for part in grown]
            tasks = [
                partial(self._grow, finders[shape], shape, streamed, group, int(widths[group].max()))
                for shape, (centres, widths) in enumerate(todo)
                for group in _groups(centres, widths, BLOCK_SIZE * (16 if streamed else 1))
            ]
            results: list[Any] = in_threads(lambda task: task(), first + tasks, workers)
            if first:
                first, centre_weights = [], results.pop(0)
            grown += [part for part, _, _ in results if part is not None]
            for shape, (_, widths) in enumerate(todo):
                left = np.sort(
                    np.concatenate([sample[:0], *(rest for _, of, rest in results if of == shape)])
                )
                todo[shape] = left, np.minimum(2 * widths, n)
        if not grown:
            raise self._nothing_fits()

        windows = WindowSet([part.block for part in grown], n, streamed)
        if not self._by_span:
            windows.weigh_evenly(centre_weights, workers)
            return windows
        each = centre_weights / total_weight(
            centre_weights[np.concatenate([part.block.centres for part in grown])]
        )
        windows.weights = windows.per_block(partial(self._area_weights, windows.blocks, grown, each), workers)
        if self.radius_cdf is not None:
            beyond = [part.beyond for part in grown]
            windows.tilts = Recomputed(partial(self._tilts, windows.blocks, beyond), len(grown))
        return windows

    def radii(self, block: Block, rows: Ints, columns: Ints) -> Floats:
        """Return the radii of some windows, as lengths."""
        return self._lengths(block.shape, block.centres[rows], block.order[rows, columns, None])[:, 0]

    def all_radii(self, block: Block) -> Floats:
        """Return the radius at every row and column of a block."""
        return self._lengths(block.shape, block.centres, block.order)

    def _finder(self, shape: Shape) -> Nearest:
        return nearest_in(self.region, shape.ratio, shape.angle, self.points)

    def _lengths(self, shape: int, centres: Ints, cells: Ints) -> Floats:
        """Return the radius that reaches each of a row of cells from its centre."""
        ratio, angle, _ = self.shapes[shape]
        return lengths_between(self.points, self.region.space, centres, cells, ratio, angle)

    @property
    def _by_span(self) -> bool:
        """Whether a circle weighs as much as the range of radii that give it."""
        return self.prior != "uniform" or self.radius_cdf is not None

    def _guess_widths(self, nearest: Nearest, centres: Ints, workers: int) -> Ints:
        """Return how many neighbours to fetch: if possible, one more than the largest window holds."""
        n = self.region.n_cells
        widths = np.full(len(centres), min(n, int(1.15 * self.max_population * n) + 8))
        if self.max_radius == math.inf:
            return widths
        return np.minimum(widths, nearest.count_within(centres, self.max_radius * (1 + 2 * TIE), workers) + 1)

    def _grow(
        self, nearest: Nearest, shape: int, streamed: bool, centres: Ints, width: int
    ) -> tuple[_Grown | None, int, Ints]:
        """Return the windows of the centres that `width` neighbours suffice for, and the other centres."""
        order, radii = nearest.find(centres, width)
        fits = backend().running_sums(order, self.sizes) <= self.largest
        fits &= np.isfinite(radii)
        if self.max_radius < math.inf:
            fits &= ~self.region.ties.exceeds(radii, self.max_radius)
        unfinished = fits[:, -1] & (width < len(self.sizes))
        # The last neighbour only shows where the window before it ends; so no window holds every cell.
        ends = fits[:, :-1] & nearest.gaps(radii)
        kept = np.flatnonzero(ends.any(axis=1) & ~unfinished)
        if not len(kept):
            return None, shape, centres[unfinished]

        lengths = ends.shape[1] - ends[kept, ::-1].argmax(axis=1)
        width, own = lengths.max(), centres[kept]
        block = Block(
            own, own, order[kept, :width], lengths, ends[kept, :width], shape, self.shapes[shape].scale
        )
        spans = self._spans(radii[kept, : width + 1], block.ends) if self._by_span and not streamed else None
        return (
            _Grown(block.packed() if streamed else block, radii[kept, lengths], spans),
            shape,
            centres[unfinished],
        )

    def _spans(self, radii: Floats, ends: Bools) -> Floats:
        if self.max_radius < math.inf:
            radii[~self.region.ties.exceeds(self.max_radius, radii)] = self.max_radius
        radii[:, 0] = 0
        if self.radius_cdf is None:
            spans = np.diff(radii, axis=1)
            spans *= ends
            return spans
        below = self.radius_cdf(radii)
        spans = np.diff(below, axis=1) * ends
        if self.radius_sf is not None:
            spans = np.where(below[:, :-1] > 0.5, -np.diff(self.radius_sf(radii), axis=1) * ends, spans)
        if not (spans > -1e-12).all():
            raise InputError(
                f"{arg('radius_prior')} must be a cumulative distribution function, which never falls."
            )
        spans[spans < _LEAST_CHANCE] = 0
        # A centre whose circles are all too small for the prior gives its weight to the largest.
        empty = np.flatnonzero(~(spans > 0).any(axis=1))
        spans[empty, ends.shape[1] - 1 - ends[empty, ::-1].argmax(axis=1)] = 1
        return spans

    def _area_weights(self, blocks: Sequence[Block], grown: list[_Grown], each: Floats, b: int) -> Floats:
        block, (_, beyond, spans) = blocks[b], grown[b]
        if spans is None:
            spans = self._spans(self._edges(block, beyond), block.ends)
        spans *= each[block.centres, None] / spans.sum(axis=1, keepdims=True)
        return spans

    def _tilts(self, blocks: Sequence[Block], beyond: list[Floats], b: int) -> Floats:
        block = blocks[b]
        radii = self._edges(block, beyond[b])
        own, even = (family._spans(radii, block.ends) for family in (self, replace(self, radius_cdf=None)))
        with np.errstate(divide="ignore", invalid="ignore"):
            own, even = (spans / spans.sum(axis=1, keepdims=True) for spans in (own, even))
            return np.where(even > 0, np.log(own / even), 0.0)

    def _edges(self, block: Block, beyond: Floats) -> Floats:
        """Return each chain's radii, and then that of its first window that is too large."""
        radii = np.pad(self.all_radii(block), [(0, 0), (0, 1)])
        radii[np.arange(len(radii)), block.lengths] = beyond
        return radii


@dataclass(frozen=True)
class EllipseFamily(Circles):
    """Each shape is grown like a circle. All of a centre's ellipses weigh the same."""

    noun = "ellipse"

    def describe(self, block: Block, row: int, radius: float) -> dict[str, object]:
        """Return the semi-axes and the angle."""
        ratio, angle, _ = self.shapes[block.shape]
        return {"semi_major": radius * ratio, "semi_minor": radius, "angle": angle}

    @property
    def _by_span(self) -> bool:
        return False


def _groups(centres: Ints, widths: Ints, block_size: int) -> list[Ints]:
    """Split the centres into blocks of similar width. Within a block, near cells stay together."""
    classes = (np.log(widths[centres]) / math.log(1.25)).astype(int)
    groups, members = [], centres[:0]
    for value in np.unique(classes):
        members = np.concatenate([members, centres[classes == value]])
        # A small class joins the next one: a little padding costs less than a further block.
        if len(members) * widths[members].max() >= block_size / 4 or value == classes.max():
            n_groups = math.ceil(widths[members].sum() / block_size)
            groups += np.array_split(members, min(n_groups, len(members)))
            members = centres[:0]
    return groups
