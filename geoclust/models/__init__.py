"""The probability models, one a file. `base` says what each provides."""

from dataclasses import dataclass

from .._checks import check_choice
from .._types import Direction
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

    def read(self, region: Region, rescale: bool) -> Model:
        """Check the region's columns against the model."""
        check_choice("model", self.model, MODELS)
        kind = MODELS[self.model]
        if kind is Bernoulli and "baseline" in region.columns:
            kind = Baseline
        return kind.read(region, self.null, rescale)
