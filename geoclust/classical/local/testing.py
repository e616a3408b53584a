"""What the tests of many circles share: their counts, and their simulation."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ... import _text
from ..._checks import InputError
from ..._types import Floats
from ...region.slips import check_projection
from ...simulation import nulls
from ...simulation.engine import Statistic
from ...simulation.pvalues import pvalues
from ...study.data import Data, Expectation
from .circles import LocalTestResult
from .tails import LocalTest

NULLS = ("poisson", "multinomial", "negative_binomial")


@dataclass(frozen=True)
class Local:
    """A map's counts by cell, as circles take whole cells."""

    data: Data
    observed: Floats
    expectation: Expectation  # as reported
    fitted: Expectation  # scaled to the map's total: a rate that is raised everywhere is no cluster
    model: str | LocalTest

    @classmethod
    def of(cls, data: Data, local_test: LocalTest | None) -> "Local":
        """Add up the rows."""
        if not (local_test is None or callable(local_test)):
            raise InputError("local_test must be a function of the arrays observed, expected and total.")
        check_projection(data.region)
        observed, expected = (data.region.total(data.spread(v, 0.0)) for v in (data.observed, data.expected))
        fitted = Expectation(data.region.total(data.counts.expected), external=False)
        return cls(
            data, observed, Expectation(expected, data.expectation.external), fitted, local_test or data.null
        )

    def result(
        self,
        name: str,
        statistic: Statistic,
        p: Floats,
        fitted_p: Floats,
        circles: gpd.GeoDataFrame,
        remark: str = "",
        **columns: Floats,
    ) -> LocalTestResult:
        """Simulate, and adjust the p-values of the cells and of the significant `circles`.

        The statistic gives a map's number of significant circles, and its smallest p-value, both against the
        `fitted` counts. So do `fitted_p`, and the circles' column ``p_adj``, which are adjusted here.
        A `remark` follows the number in the summary.
        """
        data, (number, _) = self.data, statistic(self.observed[None])[0]
        null = nulls.for_counts(data.null, self.observed, self.fitted.values)
        numbers, smallest = data.monte_carlo.run(null, statistic).reshape(-1, 2).T.copy()

        def adjusted(values: Floats) -> Floats:
            return pvalues(-np.log(np.maximum(values, 1e-300)), -np.log(np.maximum(smallest, 1e-300)))

        circles = circles.iloc[
            np.argsort(np.log(np.maximum(circles["pvalue"].to_numpy(), 1e-300)).round(9), kind="stable")
        ]
        circles = circles.set_axis(pd.RangeIndex(1, len(circles) + 1, name="circle"))
        circles.insert(4, "p_adj", adjusted(circles.pop("p_adj").to_numpy()))
        columns = {"pvalue": p, "p_adj": adjusted(fitted_p), **columns}
        level = ", allowing for the map's overall rate" if self.expectation.external else ""
        note = (
            f"{_text.count(number, 'circle')} had an unadjusted p-value of at most "
            f"{data.settings['alpha']:g}{level}.{remark}"
        )
        if len(numbers):
            note += (
                f" Chance alone gives {_text.number(numbers.mean())} on average. Allowing for all the "
                f"circles tried, {int((circles['p_adj'] <= 0.05).sum()):,} of those listed remain "
                "significant at the 5% level."
            )
        return LocalTestResult._of(
            data,
            name,
            "of more significant circles than chance gives",
            number,
            numbers,
            cells=data.cells(**{key: values[data.region.cell] for key, values in columns.items()}),
            circles=circles,
            _notes=(note,),
        )
