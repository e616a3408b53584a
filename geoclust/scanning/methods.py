"""The five methods, by name."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._checks import InputError
from .._messages import arg
from ..study.evidence import Evidence
from ..study.study import Study
from . import averages, maxima
from .posterior import average_over_windows
from .replicates import Statistics

Method = maxima.Maximum | averages.Average

METHODS: dict[str, Callable[[Evidence], Method]] = {
    "kulldorff": maxima.kulldorff,
    "lass": maxima.lass,
    "lalrs": averages.lalrs,
    "walr": averages.walr,
    "walrs": averages.walrs,
}


def read_methods(methods: Sequence[str] | None) -> list[str]:
    """Check the `methods` argument."""
    if methods is None:
        return list(METHODS)
    names = [methods] if isinstance(methods, str) or not isinstance(methods, Iterable) else list(methods)
    if not names or not all(isinstance(name, str) and name in METHODS for name in names):
        raise InputError(
            f"{arg('methods')} must list some of {', '.join(map(repr, METHODS))}; got {methods!r}."
        )
    return list(dict.fromkeys(names))


def prepare(
    names: Sequence[str], study: Study, workers: int, total: float | None = None
) -> tuple[Evidence, dict[str, Method], Statistics]:
    """Return the evidence on the study's map, each method, and their statistics for replicates.

    A map whose cases are to be simulated has none yet, and gives their `total` instead.
    """
    for name in set(names) - {"kulldorff"}:
        study.require_prior(arg("method", name))
    evidence = Evidence(study, workers)
    if evidence.restricted is not None:
        total = study.model.counts.total if total is None else total
        evidence.restricted.check(total, study.family.sizes if study.model.of_subjects else None)
    methods = {name: METHODS[name](evidence) for name in names}
    widest = evidence.windows.widest if evidence.restricted is None else evidence.n_cells
    averaged = any(isinstance(method, averages.Average) for method in methods.values())
    # The averages count for two fifths of their time, as they take so much longer to compile.
    seconds = len(evidence.windows) * (2.5e-9 * len(methods) + 1.6e-8 * averaged) + 1e-7 * evidence.n_cells
    return evidence, methods, Statistics([method.replicates for method in methods.values()], widest, seconds)


def statistic_of(name: str, method: Method) -> float:
    """Return the statistic of the whole map."""
    if name == "walr":
        return average_over_windows(method.evidence).log_evidence
    return float(np.nan_to_num(np.fmax.reduce(method.local())))


TITLES = {
    "kulldorff": "Kulldorff's scan",
    "lass": "Locally adjusted spatial scan (LASS)",
    "lalrs": "Local average likelihood ratio scan (LALRS)",
    "walr": "Weighted average likelihood ratio (WALR)",
    "walrs": "Weighted average likelihood ratio scan (WALRS)",
}
