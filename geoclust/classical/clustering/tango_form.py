"""Tango's quadratic form, and its chi-square approximation."""

from dataclasses import dataclass

import numpy as np

from ..._checks import InputError
from ..._messages import arg
from ..._types import Distance, Floats, Ints, Numeric, Weights
from ...region.slips import check_projection, check_reach
from ...region.weights import read_weights
from ...simulation.engine import stream
from ...study.data import Data
from .pairwise import Pairwise, Sparse

MOST_EXACT = 2000  # cells for which the third moment is computed, and not estimated


@dataclass(frozen=True)
class TangoForm:
    """(r - p)'A(r - p). With V = diag(p) - pp', the traces are those of AV, (AV)² and (AV)³."""

    closeness: Pairwise | Sparse
    shares: Floats  # p
    traces: tuple[float, float, float]

    @classmethod
    def read(cls, data: Data, scale: Distance | None, weights: "Weights | None") -> "TangoForm":
        """Take closeness from a scale, from weights, or else from contiguity."""
        from scipy.sparse import diags

        closeness: Pairwise | Sparse
        if scale is not None and weights is not None:
            raise InputError(f"Give {arg('scale', ...)} or {arg('weights', ...)}, not both.")
        if scale is None:
            matrix = read_weights(data.region, weights)[data.rows][:, data.rows]
            closeness = Sparse(((matrix + matrix.T) / 2 + diags(1 - matrix.diagonal())).tocsr())
        else:
            length = data.region.space.length(scale, "scale")
            closeness = Pairwise(data.region.points[data.cell], data.region.space, length)
            check_projection(data.region)
            check_reach(data.region, length, "scale", reach=10)
        p = data.expected / data.expected.sum()
        ap, squares = closeness.multiply(p[:, None])[:, 0], closeness.squared().quadratic_forms(p[:, None])[0]
        second = squares - 2 * p @ ap**2 + (p @ ap) ** 2
        if second < 1e-12 * squares:
            raise InputError(
                f"All cells are equally close, so the statistic cannot vary. Lower {arg('scale')}, or give "
                "sparser weights."
            )
        return cls(closeness, p, (1 - p @ ap, second, _third_trace(closeness, p)))

    def __call__(self, counts: Floats | Ints) -> Floats:
        """Return the statistic of each row of `counts`; 0 for one with no cases."""
        total = counts.sum(axis=1, keepdims=True)
        excess = (counts - total * self.shares) / np.maximum(total, 1e-100)
        return self.closeness.quadratic_forms(np.ascontiguousarray(excess.T))

    @property
    def df(self) -> float:
        """The degrees of freedom of the chi-square with the statistic's skewness."""
        _, second, third = self.traces
        # Some weights give no skew to the right. A very large df then stands for the normal distribution.
        return float(min(second**3 / max(third, 1e-100) ** 2, 1e9))

    def chi_square(self, statistic: Numeric, total: Numeric) -> Numeric:
        """Shift and scale the statistic to that chi-square's mean and variance."""
        z = (total * statistic - self.traces[0]) / np.sqrt(2 * self.traces[1])
        return self.df + z * np.sqrt(2 * self.df)

    def pvalue(self, statistic: Numeric, total: Numeric) -> Numeric:
        """Return the asymptotic p-value."""
        from scipy.special import chdtrc

        return chdtrc(self.df, np.maximum(self.chi_square(statistic, total), 0))

    def normal_score(self, statistic: Numeric, total: Numeric) -> Numeric:
        """Return the asymptotic p-value as a normal deviate, by Wilson and Hilferty's cube root."""
        variance = 2 / (9 * self.df)
        return (np.cbrt(self.chi_square(statistic, total) / self.df) - 1 + variance) / np.sqrt(variance)


def _third_trace(closeness: Pairwise | Sparse, p: Floats) -> float:
    """Return tr B³ for the symmetric B that has the eigenvalues of AV."""
    root = np.sqrt(p)[:, None]

    def times_b(vectors: Floats) -> Floats:
        product = root * closeness.multiply(root * (vectors - root * (root.T @ vectors)))
        return product - root * (root.T @ product)

    def trace_along(vectors: Floats) -> float:
        once = times_b(vectors)
        return float((once * times_b(once)).sum())

    n = len(p)
    if n <= MOST_EXACT:
        return sum(trace_along(np.eye(n, min(500, n - start), -start)) for start in range(0, n, 500))
    # Exact on the directions that matter most, and Hutchinson's estimate on the rest. The probes are fixed.
    sketch, probes = stream(0).choice([-1.0, 1.0], (2, n, 128))
    basis = np.linalg.qr(times_b(sketch))[0]
    return trace_along(np.hstack([basis, (probes - basis @ (basis.T @ probes)) / np.sqrt(128)]))
