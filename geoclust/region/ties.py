"""The one rule for distances that count as equal."""

from dataclasses import dataclass

from .._types import Numeric

TIE = 1e-9  # distances, and sizes at their cap, are equal to within this relative difference


@dataclass(frozen=True)
class Ties:
    """The rule on one map."""

    rounding: float  # of its coordinates

    def exceeds(self, length: Numeric, limit: Numeric) -> Numeric:
        """Tell which lengths exceed their limit by more than a tie."""
        return length * (1 - TIE) - self.rounding > limit
