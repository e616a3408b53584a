"""The five methods, by name."""

from collections.abc import Callable

from . import averages, maxima
from .evidence import Evidence

Method = maxima.Maximum | averages.Average

METHODS: dict[str, Callable[[Evidence], Method]] = {
    "kulldorff": maxima.kulldorff,
    "lass": maxima.lass,
    "lalrs": averages.lalrs,
    "walr": averages.walr,
    "walrs": averages.walrs,
}

TITLES = {
    "kulldorff": "Kulldorff's scan",
    "lass": "Locally adjusted spatial scan (LASS)",
    "lalrs": "Local average likelihood ratio scan (LALRS)",
    "walr": "Weighted average likelihood ratio (WALR)",
    "walrs": "Weighted average likelihood ratio scan (WALRS)",
}
