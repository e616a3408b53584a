"""Every analysis, in the order in which the command line lists them."""

from dataclasses import replace

from ..bayes.api import cluster_model
from ..classical.clustering.autocorrelation import geary_test, moran_test
from ..classical.clustering.one_sided import one_sided_tango_test
from ..classical.clustering.tango import tango_test
from ..classical.clustering.whittemore import whittemore_test
from ..classical.heterogeneity.chi_square import chi_square_test
from ..classical.heterogeneity.overdispersion import overdispersion_test
from ..classical.heterogeneity.potthoff_whittinghill import potthoff_whittinghill_test
from ..classical.local.besag_newell import besag_newell
from ..classical.local.gam import openshaw_gam
from ..classical.local.stone import stone_test
from ..power.power_map import power_map
from ..power.power_study import power_study
from ..power.selection_bias import selection_bias
from ..rates.empirical_bayes import empirical_bayes
from ..rates.probability_map import probability_map
from ..scanning.api import compare_scans, scan
from ..scanning.result import ScanResult
from .analysis import Analysis
from .options import OPTIONS
from .satscan import satscan
from .space_time import space_time
from .values import of_values

_FIND, _GLOBAL, _FOCUSED = "Find clusters", "Global tests", "Focused tests"
_SMOOTHING, _POWER = "Smoothing", "Power"

_NULL = OPTIONS["null"]
_SHUFFLED = {"null": replace(_NULL, choices={**_NULL.choices, "permutation": "Permutation of the values"})}
_REPLACEMENTS = {
    "n_simulations": replace(
        OPTIONS["n_simulations"], label="Replacements", help="How often the other extreme is redrawn."
    )
}
_NOT_IN_POWER = ("null=negative_binomial", "missing=zero")

_ALL = [
    Analysis(scan, "Scan for clusters", _FIND, outlines="clusters", select=ScanResult.select),
    Analysis(compare_scans, "Scan with several methods", _FIND, outlines="clusters", numbers=("pvalue",)),
    *of_values(_FIND),
    space_time(_FIND),
    satscan(_FIND),
    Analysis(cluster_model, "Bayesian cluster model", _FIND, outlines="clusters", numbers=()),
    Analysis(empirical_bayes, "Empirical Bayes smoothing", _SMOOTHING, numbers=()),
    Analysis(probability_map, "Probability map", _SMOOTHING, numbers=(), without=("null=multinomial",)),
    Analysis(overdispersion_test, "Overdispersion test", _GLOBAL, without=("null=negative_binomial",)),
    Analysis(chi_square_test, "Chi-square test", _GLOBAL),
    Analysis(potthoff_whittinghill_test, "Potthoff-Whittinghill test", _GLOBAL),
    Analysis(moran_test, "Moran's I", _GLOBAL, own=_SHUFFLED),
    Analysis(geary_test, "Geary's c", _GLOBAL, own=_SHUFFLED),
    Analysis(whittemore_test, "Whittemore's test", _GLOBAL),
    Analysis(tango_test, "Tango's test", _GLOBAL),
    Analysis(
        one_sided_tango_test, "One-sided Tango test", _GLOBAL, own=_REPLACEMENTS, without=("direction=both",)
    ),
    Analysis(stone_test, "Stone's test around a source", _FOCUSED),
    Analysis(besag_newell, "Besag-Newell test", _FIND, outlines="circles"),
    Analysis(openshaw_gam, "Openshaw's GAM", _FIND, outlines="circles"),
    Analysis(power_map, "Map of power", _POWER, numbers=(), without=_NOT_IN_POWER),
    Analysis(selection_bias, "Map of selection bias", _POWER, numbers=(), without=_NOT_IN_POWER),
    Analysis(
        power_study, "Power for given clusters", _POWER, numbers=(), has_cells=False, without=_NOT_IN_POWER
    ),
]

ANALYSES = {analysis.name: analysis for analysis in _ALL}
