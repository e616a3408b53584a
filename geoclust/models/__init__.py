"""The probability models, one a file. `base` says what each provides."""

import math
from dataclasses import dataclass

from .._checks import InputError, check_choice, positive, whole_number
from .._messages import arg
from .._types import Direction
from ..kernels.layout import Likelihood
from ..region.region import Region
from .base import Model
from .baseline import Baseline
from .bernoulli import Bernoulli
from .poisson import Poisson

MODELS: dict[str, type[Model]] = {"poisson": Poisson, "bernoulli": Bernoulli}


@dataclass(frozen=True)
class ModelOptions:
    """The user's choice of model, and of what counts as a cluster under it."""

    model: str = "poisson"
    direction: Direction = "both"
    min_cases: int = 0
    null: str | None = None
    min_rr: float | None = None
    max_rr: float | None = None

    def read(self, region: Region, rescale: bool) -> Model:
        """Check the region's columns against the model."""
        check_choice("model", self.model, MODELS)
        kind = MODELS[self.model]
        if kind is Bernoulli and "baseline" in region.columns:
            kind = Baseline
        return kind.read(region, self.null, rescale)

    def likelihood(self, kind: type[Likelihood], size: float) -> Likelihood:
        """Return what the kernels need in order to score a window, on a map of this size."""
        check_choice("direction", self.direction, ["high", "low", "both"])
        high, low = self.direction != "low", self.direction != "high"
        min_rr = 0.0 if self.min_rr is None else positive("min_rr", self.min_rr, 2)
        max_rr = math.inf if self.max_rr is None else positive("max_rr", self.max_rr, 0.5)
        if self.min_rr is not None and not (high and min_rr >= 1):
            raise InputError(
                f"{arg('min_rr')} must be 1 or more, and needs a scan for high rates; got {min_rr:g}."
            )
        if self.max_rr is not None and not (low and max_rr <= 1):
            raise InputError(
                f"{arg('max_rr')} must be 1 or less, and needs a scan for low rates, as with "
                f"{arg('direction', 'low')}; got {max_rr:g}."
            )
        return kind(
            float(size), high, low, float(whole_number("min_cases", self.min_cases, 0)), min_rr, max_rr
        )
