"""How a scan was made, and what it cannot show: the part of its report that depends on no count."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .. import _text
from ..results import references as cite
from ..results import wording
from ..study.scored import AnyStudy
from ..study.study import Study

# Each method's statistic, who proposed it, and where
STATISTICS = {
    "kulldorff": ("the largest log likelihood ratio (LLR) of any window", "Kulldorff 1997", cite.KULLDORFF),
    "lass": (
        "the strongest evidence for any window, on the log scale, allowing for those that overlap it",
        "Gangnon 2009",
        cite.GANGNON,
    ),
    "lalrs": (
        "the log of the mean likelihood ratio of the windows that hold a cell, at its largest",
        "Gangnon 2009",
        cite.GANGNON,
    ),
    "walr": (
        "the log of the weighted mean likelihood ratio of all windows",
        "Gangnon and Clayton 2001",
        cite.GANGNON_CLAYTON_2001,
    ),
    "walrs": (
        "the log of the weighted mean likelihood ratio of the windows that hold a cell, at its largest",
        "Gangnon 2009",
        cite.GANGNON,
    ),
}
_SHAPES = {
    "ellipse": ("Kulldorff et al. 2006", cite.KULLDORFF_ELLIPSES),
    "flexible window": ("Tango and Takahashi 2005", cite.TANGO_TAKAHASHI),
}
_BOTH = "High and low are relative to the whole map, so a strong hot spot can make ordinary areas look low."
_PVALUES = {
    "gumbel": "A Gumbel distribution was fitted to their statistics.",
    "sequential": "The simulation could stop early, once the map was plainly not significant.",
    "satscan": "The simulation could stop early, and tiny p-values came from a fitted Gumbel distribution.",
}


class Words(NamedTuple):
    """What a report says of the model."""

    title: str
    sought: str  # "high rates"
    capped: str  # what max_population is a share of
    assumed: str  # a sentence on what was expected
    null: str | None  # what was done to simulate a map, unless the null's name says it
    limits: Sequence[str]  # the model's own, the chief one first
    references: Sequence[str] = ()
    risk: str = "a relative risk"  # what min_rr and max_rr limit


def of_counts(study: Study, settings: Mapping[str, Any]) -> Words:
    """Return the words for a scan of one count."""
    return Words(
        study.model.title,
        f"{settings['direction'].replace('both', 'high or low')} rates",
        "population" if settings["expected"] is None else "expected cases",
        wording.expectation(settings),
        None,
        [wording.NO_CAUSE, *wording.independence(settings)],
    )


def statistic(study: AnyStudy, settings: Mapping[str, Any]) -> str:
    """Say what the statistic is."""
    penalised = any(shape.scale < 1 for shape in getattr(study.family, "shapes", ()))
    return (
        STATISTICS[settings["method"]][0]
        + ", with each LLR lowered by the penalty on long ellipses" * penalised
    )


def method(study: AnyStudy, settings: Mapping[str, Any], n_windows: int, words: Words) -> str:
    """Return the paragraph of methods."""
    authors = STATISTICS[settings["method"]][1]
    shape, tried = _SHAPES.get(study.family.noun), study.family.in_words(n_windows, words.capped)
    if study.family.restriction is not None:  # their number then depends on the counts
        tried = f"restricted {tried.split(' ', 1)[1]}"
    sentences = [
        f"The map was scanned for clusters of {words.sought} under the {words.title}.",
        words.assumed,
        f"The windows{f' ({shape[0]})' if shape else ''} were {tried}",
        f"The test statistic was {statistic(study, settings)} ({authors}).",
        _simulation(settings, words.null),
        _PVALUES.get(settings.get("pvalue_method", ""), ""),
    ]
    for name, bound in (("min_rr", "at least"), ("max_rr", "at most")):
        if settings.get(name) is not None:
            side = "high" if name == "min_rr" else "low"
            sentences.append(f"A {side} window needed {words.risk} of {bound} {settings[name]:g}.")
    if settings.get("iterations", 1) > 1:
        sentences.append("Each further cluster was sought and tested with the earlier ones' data removed.")
    elif settings.get("select") == "gini":
        sentences.append(
            "The clusters reported are the significant ones that give the largest Gini coefficient."
        )
    elif settings.get("overlap", "none") == "none":
        sentences.append("Further clusters were reported if they shared no area with a better one.")
    else:
        sentences.append(f'Clusters could overlap, under the rule "{settings["overlap"].replace("_", " ")}".')
    if settings["n_simulations"]:
        sentences.append(f"A cluster was significant at a p-value of {settings['alpha']:g} or less.")
    return " ".join(filter(None, sentences))


def _simulation(settings: Mapping[str, Any], null: str | None) -> str:
    if null is None or not settings["n_simulations"]:
        return wording.simulation(settings)
    return f"The p-value is from {_text.count(settings['n_simulations'], 'simulated map')}, in which {null}."


def limits(study: AnyStudy, settings: Mapping[str, Any], words: Words) -> list[str]:
    """Return what a reader must not conclude."""
    return [
        words.limits[0],
        "The p-values allow for all the windows of this scan. They do not allow for other diseases, periods "
        "or settings that were tried, nor for choosing the map because it looked alarming.",
        f"Only {study.family.noun}s were tried. A cluster of another shape may be missed, or shown with "
        "ordinary areas around it.",
        *([_BOTH] if settings["direction"] == "both" and settings.get("iterations", 1) == 1 else []),
        *words.limits[1:],
        *([wording.OF_AREAS] if study.region.is_polygon.any() else []),
        wording.NO_PROOF_OF_ABSENCE,
    ]


def references(study: AnyStudy, settings: Mapping[str, Any], words: Words) -> list[str]:
    """Return the papers that `method` cites."""
    return [STATISTICS[settings["method"]][2], *_SHAPES.get(study.family.noun, ())[1:], *words.references]
