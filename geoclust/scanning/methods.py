"""The five methods, by name."""

from collections.abc import Callable, Sequence

from ..study.evidence import Evidence
from ..study.study import Study
from . import averages, maxima
from .replicates import Statistics

Method = maxima.Maximum | averages.Average

METHODS: dict[str, Callable[[Evidence], Method]] = {
    "kulldorff": maxima.kulldorff,
    "lass": maxima.lass,
    "lalrs": averages.lalrs,
    "walr": averages.walr,
    "walrs": averages.walrs,
}


def prepare(
    names: Sequence[str], study: Study, workers: int
) -> tuple[Evidence, dict[str, Method], Statistics]:
    """Return the evidence on the study's map, each method, and their statistics for replicates."""
    for name in set(names) - {"kulldorff"}:
        study.require_prior(f'method="{name}"')
    evidence = Evidence(study, workers)
    methods = {name: METHODS[name](evidence) for name in names}
    widest = evidence.windows.widest if evidence.restricted is None else evidence.n_cells
    return evidence, methods, Statistics([method.replicates for method in methods.values()], widest)


TITLES = {
    "kulldorff": "Kulldorff's scan",
    "lass": "Locally adjusted spatial scan (LASS)",
    "lalrs": "Local average likelihood ratio scan (LALRS)",
    "walr": "Weighted average likelihood ratio (WALR)",
    "walrs": "Weighted average likelihood ratio scan (WALRS)",
}
