"""What is scanned: the checked map, its model and its windows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from .._checks import InputError
from .._messages import arg
from .._types import Column, Floats, Ints
from ..kernels.layout import Likelihood
from ..models import ModelOptions
from ..models.base import Model
from ..region.region import Region
from ..windows.family import Family
from ..windows.options import WindowOptions
from .inputs import Inputs


@dataclass(frozen=True)
class Study:
    """A scan's input. The arrays have one value a cell: see `Model.sizes`."""

    region: Region
    model: Model
    family: Family
    likelihood: Likelihood
    size: Floats
    offset: Floats | None

    @classmethod
    def read(
        cls,
        inputs: Inputs,
        options: ModelOptions,
        windows: WindowOptions,
        *,
        covariates: Mapping[str, Column] | None = None,
        simulated: bool = False,
    ) -> Self:
        """Check the user's arguments."""
        region = inputs.read({**(covariates or {}), **windows.columns()}, simulated)
        model = options.read(region, inputs.rescale)
        size, offset = model.sizes()
        likelihood = options.likelihood(model.likelihood_type, size.sum())
        family = windows.family(region, region.total(model.counts.size))
        return cls(region, model, family, likelihood, size, offset)

    def without(self, cells: Ints) -> "Study | None":
        """Return the study of what is left without these cells' data; None if that cannot be scanned."""
        if (model := self.model.without(cells)) is None:
            return None
        size, offset = model.sizes()
        family = replace(self.family, sizes=self.region.total(model.counts.size))
        if not family.any_fits():
            return None
        return Study(
            self.region, model, family, self.likelihood._replace(size=float(size.sum())), size, offset
        )

    def require_prior(self, what: str) -> None:
        """Refuse windows that depend on the data."""
        if self.family.restriction is not None:
            raise InputError(
                "Restricted windows depend on the data, so they have no fixed prior or overlap, which "
                f"{what} needs. Leave out {arg('flexible_alpha', python='the alpha of Flexible()')}, or "
                f"scan with {arg('method', 'kulldorff')}."
            )
