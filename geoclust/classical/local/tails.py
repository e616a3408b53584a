"""The p-value of a circle's count, under each model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._checks import InputError
from ..._types import Floats, Ints
from ...kernels import tails
from ...simulation.gamma import fit_gamma
from ...study.data import Expectation

LocalTest = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class Tails:
    """The local test, fitted to each of several maps."""

    model: str | LocalTest
    whole: float  # the sum of the expected values, before a map's `scale`
    total: Floats
    scale: Floats
    shape: Floats  # of the gamma distribution of risks, whose mean is in `scale`

    @classmethod
    def fit(cls, model: str | LocalTest, expectation: Expectation, counts: Floats | Ints) -> "Tails":
        """Analyse each row of `counts` on its own, as the data are."""
        scale, shape = expectation.scale(counts)[:, 0], np.ones(len(counts))
        for i, observed in enumerate(counts if model == "negative_binomial" else []):
            # Without overdispersion the model is Poisson, which a huge shape gives.
            shape[i], rate = fit_gamma(observed, scale[i] * expectation.values) or (1e12, 1e12)
            scale[i] *= shape[i] / rate
        return cls(model, expectation.values.sum(), counts.sum(axis=1).astype(float), scale, shape)

    def __call__(self, maps: Ints, observed: Floats, expected: Floats, squares: Floats) -> Floats:
        """Return the p-values of circles on `maps`, from their sums of O, E and E²."""
        mean = expected * self.scale[maps]
        if callable(self.model):
            p = np.asarray(self.model(observed, mean, self.total[maps]), dtype=float)
            if p.shape != observed.shape or not ((p >= 0) & (p <= 1)).all():
                raise InputError(
                    "local_test must return an array with a p-value, from 0 to 1, for each circle."
                )
            return p
        if self.model == "multinomial":
            return tails.binomial(observed, self.total[maps], expected / self.whole)
        if self.model == "negative_binomial":  # with the mean and variance of a sum of independent cells
            return tails.negative_binomial(observed, mean, self.shape[maps] * expected**2 / squares)
        return tails.poisson(observed, mean)
