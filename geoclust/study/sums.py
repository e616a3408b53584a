"""A study under a model of sums, and the LLR of its every window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from .._checks import InputError
from .._messages import arg
from .._types import Floats, Ints
from ..kernels import backend
from ..models.sums import SumModel
from ..region.region import Region
from ..windows.blocks import Block
from ..windows.family import Family
from ..windows.options import WindowOptions
from .scored import Scored


@dataclass(frozen=True)
class SumStudy:
    """The checked map, its model and its windows."""

    region: Region
    model: SumModel
    family: Family

    @classmethod
    def of(cls, region: Region, model: SumModel, windows: WindowOptions) -> Self:
        """Check the choice of windows."""
        family = windows.family(region, model.sizes)
        if family.restriction is not None:
            raise InputError(
                "Restricted windows need each cell's own p-value, so they suit only one count. Leave out "
                f"{arg('flexible_alpha', python='the alpha of Flexible()')}."
            )
        return cls(region, model, family)

    def without(self, cells: Ints) -> Self | None:
        """Return the study of what is left without these cells' data; None if that cannot be scanned."""
        if (model := self.model.without(cells)) is None:
            return None
        family = replace(self.family, sizes=model.sizes)
        return replace(self, model=model, family=family) if family.any_fits() else None


class SumEvidence(Scored):
    """The windows of such a study."""

    study: SumStudy

    def __init__(self, study: SumStudy, workers: int) -> None:
        """Build the windows, and score them."""
        super().__init__(study, study.family.build(workers), workers)
        self.llr = self.windows.per_block(partial(_llr, self.blocks, study.model), workers)


def _llr(blocks: Sequence[Block], model: SumModel, b: int) -> Floats:
    block = blocks[b]
    inside = [backend().running_sums(block.order, values) for values in model.sums]
    llr = model.llr(inside, model.whole)
    llr *= block.ends if block.scale == 1 else block.scale * block.ends
    return llr
