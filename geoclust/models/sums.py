"""What a scan needs of a model that scores a window from several sums over its cells.

These are the models of individuals' values, and of several data sets. Their formulas are plain NumPy: they
score every window of the observed map, and in replicates only the few that pass `kernels.sieve`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from .._types import Floats, Ints, Numeric
from ..kernels.layout import Likelihood
from ..kernels.sieve import Part

Sums: TypeAlias = Sequence[Numeric]  # the model's few sums: of each cell, of some windows, or of the map
Columns: TypeAlias = dict[str, np.ndarray]

# The figures of a category or a data set: `clusters` numbers them, as in obs_1
BREAKDOWN = {"obs": "observed", "exp": "expected", "oe": "obs_exp", "rr": "rel_risk", "llr": "llr"}


class Terms(NamedTuple):
    """A model's own words. Only `scope` may quote the data."""

    title: str
    scope: str  # "1,043 individuals"
    kinds: Mapping[str, str]  # each label and its meaning: high and then low, or a single one
    headings: Mapping[str, str]  # the columns of `clusters` that a summary shows
    note: str  # how to read them
    null: str  # what was done to simulate a map
    authors: str
    reference: str
    limits: Sequence[str] = ()
    capped: str = "individuals"  # what max_population is a share of
    legends: Mapping[str, str] = {}  # for the model's columns of `cells`
    part: str = "category"  # what each of the model's `names` is
    risk: str = "a relative risk"  # what min_rr and max_rr limit


@dataclass(frozen=True)
class SumModel(ABC):
    """A model, with one map's data. It travels to workers, so it keeps no geometry."""

    sought: Likelihood  # only its directions and limits are used

    null: ClassVar[str] = "permutation"

    @property
    @abstractmethod
    def sums(self) -> Sums:
        """Each cell's sums."""

    @property
    @abstractmethod
    def sizes(self) -> Floats:
        """What `max_population` caps, for each cell."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Sums:
        """Return the cells' sums on maps without a cluster: LANES rows each, or one where all are alike."""

    @abstractmethod
    def _llr(self, inside: Sums, whole: Sums) -> Floats:
        """Return the LLR of windows. It may be NaN where either side is empty."""

    @abstractmethod
    def parts(self, cells: Sums, whole: Sums) -> list[Part]:
        """Return the terms of a bound on the LLR, or on what `needed` makes of it."""

    @abstractmethod
    def without(self, cells: Ints) -> Self | None:
        """Return the model of what is left without these cells' data; None if that cannot be scanned."""

    @abstractmethod
    def figures(self, windows: Sequence[Ints]) -> Columns:
        """Return the columns that describe some windows, each given by its cells."""

    @abstractmethod
    def head_counts(self) -> Columns:
        """Return the people of each kind in the region's rows."""

    @abstractmethod
    def terms(self) -> Terms:
        """Return the model's words."""

    @abstractmethod
    def caption(self, cluster: pd.Series) -> str:
        """Return a few words on a cluster, from its `figures`."""

    @property
    def names(self) -> Sequence[str]:
        """The categories or data sets, by which figures are broken down."""
        return ()

    @property
    def is_likelihood_ratio(self) -> bool:
        """Whether the score can weigh windows in a posterior."""
        return True

    def row_columns(self) -> Columns:
        """Return the model's own columns of `cells`, for the region's rows."""
        return {}

    def needed(self, llr: Floats) -> Floats:
        """Return what the `parts` of a window must add up to, for it to exceed this LLR."""
        return llr

    def llr(self, inside: Sums, whole: Sums) -> Floats:
        """Return the LLR of windows: 0 for those that do not count, or that depart only by rounding."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            llr = self._llr(inside, whole)
            return np.fmax(llr, 0.0) * (llr > 1e-10)

    @property
    def whole(self) -> Sums:
        """The sums of the map."""
        return [float(values.sum()) for values in self.sums]

    def inside(self, windows: Sequence[Ints]) -> Sums:
        """Return the sums of some windows, each given by its cells."""
        return [np.array([values[cells].sum() for cells in windows], float) for values in self.sums]


def ratio(above: Numeric, below: Numeric) -> Floats:
    """Divide, with NaN for 0 / 0 and infinity for anything else over 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(above, below)


def numbered(figures: Sequence[Columns]) -> Columns:
    """Put the figures of each category or data set side by side."""
    return {f"{name}_{k}": values for k, own in enumerate(figures, start=1) for name, values in own.items()}
