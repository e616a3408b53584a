"""How the model was fitted, and what it cannot show: the part of its report that depends on no count."""

from .. import _text
from ..results import wording
from .findings import Findings

LIMITS = (
    wording.NO_CAUSE,
    "The probabilities depend on the priors for the number, the size and the risk of clusters. They are not "
    "p-values.",
    "Clusters are built from windows of set shapes, so one of another shape may be shown as several.",
    wording.OF_AREAS,
    wording.NO_PROOF_OF_ABSENCE,
)


def method(result: Findings) -> str:
    """Return the paragraph of methods."""
    settings, family = result.settings, result._fit.study.family
    terms = ["an intercept"]
    if len(result.effects):
        terms.append(f"the effects of the covariates ({', '.join(map(str, result.effects.index))})")
    terms.append("the effects of the clusters that hold it")
    if settings["heterogeneity"]:
        terms.append("a normal term of its own")
    mean = float(result.k_prior @ result.k_prior.index)
    return (
        "Counts were analysed with the hierarchical cluster model of Gangnon and Clayton (2003). "
        f"{wording.expectation(settings)} Each area's count was Poisson, with a log relative risk that was "
        f"the sum of {_text.listed(terms)}. The clusters were {family.noun}s, whose number had a prior on 0 "
        f"to {result.k_prior.index[-1]} with the mean {mean:.3g}. The posterior was sampled by Markov chain "
        f"Monte Carlo, in {_text.count(settings['chains'], 'chain')}, and convergence was judged by "
        "R-hat and the effective sample size. The model's intervals are central 95% credible intervals."
    )
