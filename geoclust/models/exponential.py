"""The exponential model: survival times, some of them censored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import _text
from .._checks import InputError
from .._messages import arg
from .._types import Floats, Ints
from ..kernels import backend
from ..kernels.sieve import Part
from ..region.columns import Numbers
from .individuals import Individuals
from .poisson import PoissonLikelihood
from .sums import Columns, Sums, Terms, ratio

_SHORT, _LONG = "short survival", "long survival"


@dataclass(frozen=True)
class Exponential(Individuals):
    """The Poisson model's LLR, for the events in the time at risk. "High" is a high rate of events."""

    takes = ("censored", "direction", "min_cases", "min_rr", "max_rr")

    def _check(self, columns: Mapping[str, Numbers]) -> None:
        columns["value"].reject(
            columns["value"].values <= 0,
            "is zero or negative",
            "A survival time must be above 0. For an event on the first day, give half a day.",
        )
        if (censored := columns.get("censored")) is not None:
            meaning = "Give 1 where the time is censored, and 0 where it ends in the event."
            censored.reject((censored.values > 0) & (censored.values != 1), "is neither 0 nor 1", meaning)
            if not self._can_differ():
                raise InputError(f"Every time is censored. Check {arg('censored')}. {meaning}")

    def _can_differ(self) -> bool:
        return bool(self.carries[0].any())

    @cached_property
    def carries(self) -> Sums:
        """The event, and the share of all time at risk."""
        times = self.data["value"]
        return [1.0 - self.data.get("censored", 0 * times), times / times.sum()]

    def _llr(self, inside: Sums, whole: Sums) -> Floats:
        (_, events, time), (_, total, all_time), sought = inside, whole, self.sought
        poisson = PoissonLikelihood(all_time, sought.high, sought.low, sought.min_cases)
        llr = backend().count_llr(events, time, total, poisson)
        if sought.min_rr > 0 or sought.max_rr < np.inf:  # here the limits are on observed / expected
            risk = events / (total * time)
            llr *= np.where(
                risk > 1, risk >= sought.min_rr * (1 - 1e-10), risk <= sought.max_rr * (1 + 1e-10)
            )
        return llr

    def parts(self, cells: Sums, whole: Sums) -> list[Part]:
        """The events are counts, against the share of the time."""
        (_, events, time), total, sought = cells, whole[1], self.sought
        rise, fall = (max(least, 0) * (1 - 1e-5) for least in (sought.min_rr - 1, 1 - sought.max_rr))
        return [Part(events / total - time, time, total * sought.high, total * sought.low, True, rise, fall)]

    def _figures(self, windows: Sequence[Ints], inside: Sums) -> Columns:
        events, expected = inside[1], self.whole[1] * inside[2]
        return {
            "label": np.where(events > expected, _SHORT, _LONG).astype(object),
            "events": events,
            "expected": expected,
            "obs_exp": ratio(events, expected),
        }

    def row_columns(self) -> Columns:
        """Return the observed over the expected events of each row's cell."""
        return {"obs_exp": ratio(self.sums[1], self.whole[1] * self.sums[2])[self.cell]}

    def head_counts(self) -> Columns:
        """Tell events from censored times."""
        events = self.carries[0]
        return {"events": events} | ({} if events.all() else {"censored": 1 - events})

    def terms(self) -> Terms:
        """Return the model's words."""
        n, events = len(self.cell), self.whole[1]
        return Terms(
            "exponential model",
            f"{_text.count(n, 'individual')} ({_text.count(events, 'event')}, {n - events:,.0f} censored)",
            {_SHORT: _SHORT, _LONG: _LONG},
            {"n": "individuals", "events": "events", "expected": "expected", "obs_exp": "ratio"},
            "Events are expected in proportion to the time at risk. A ratio above 1 means short survival.",
            "the times, each with its censoring, were shuffled among the individuals",
            "Huang, Kulldorff and Gregorio 2007",
            "Huang L, Kulldorff M, Gregorio D (2007). A spatial scan statistic for survival data. Biometrics "
            "63: 109–118.",
            [
                "The times need not be exponential for the p-value to hold, but censoring must be alike "
                "everywhere. An area with shorter follow-up can look like a cluster."
            ],
            legends={"obs_exp": "Observed / expected\nevents"},
            risk="a ratio of observed to expected events",
        )

    def caption(self, cluster: pd.Series) -> str:
        """Compare the events with those expected."""
        return f"{_text.count(cluster['events'], 'event')}, {_text.number(cluster['expected'])} expected"
