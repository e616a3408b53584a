"""The model's findings in words."""

import pandas as pd

from .. import _text
from .._messages import arg
from ..results import references
from ..results.account import Account
from . import explanation
from .draws import weighted_quantiles
from .findings import Findings
from .length import MOST_DRAWS, shortfall


def account(result: Findings) -> Account:
    """Describe a fit."""
    tables = _tables(result)
    caption = next(iter(tables), "") if len(result.clusters) else ""
    return Account(
        name=result._title(),
        finding=_finding(result),
        scope=_scope(result),
        verdict=_verdict(result),
        clusters=tables.pop(caption).set_index("cluster") if caption else None,
        safe=("rate", "observed", "expected"),
        cluster_note=f"{caption.rstrip(':')}. The map outlines those with a probability of 0.5 or more.",
        tables=tables,
        notes=_notes(result),
        method=explanation.method(result),
        limits=explanation.LIMITS,
        references=[references.GANGNON_CLAYTON_2003],
    )


def _finding(result: Findings) -> str:
    before, after = 1 - result.k_prior[0], 1 - result.k_posterior[0]
    cluster = "a cluster" + " away from the sources" * bool(
        len(result.sources) and not result.settings["sources_in_k"]
    )
    if before in (0, 1):
        return f"The prior settles whether there is {cluster}, so the fit is no evidence on that"
    if after >= max(0.95, before):
        return f"There is very probably {cluster}"
    return (
        f"There is probably not {cluster}"
        if after < 0.5
        else f"The data leave it open whether there is {cluster}"
    )


def convergence_problem(result: Findings) -> str:
    """Say what is wrong with the chains and what to do, or nothing."""
    table, settings = result.diagnostics, result.settings
    if not (worst := shortfall(table)):
        return ""
    longer = min(4 * settings["n_draws"], MOST_DRAWS // settings["chains"])
    advice = f"Fit again with {arg('n_draws', longer)}." if longer > settings["n_draws"] else ""
    if table["r_hat"].max() > 1.1 or not advice:
        advice += " If more draws do not help, the data fit several sets of clusters: set or lower "
        advice += arg("max_radius")
        advice += "." if settings["heterogeneity"] else f", or pass {arg('heterogeneity', True)}."
    return f"The chains have not converged: {worst}. {advice.strip()}"


def _scope(result: Findings) -> str:
    settings, study = result.settings, result._fit.study
    return (
        f"{study.region.scope(study.model.counts.total)} {_text.count(settings['chains'], 'chain')} of "
        f"{settings['n_draws']:,} draws, seed {settings['seed']}."
    )


def _verdict(result: Findings) -> str:
    prior, posterior = result.k_prior, result.k_posterior
    elsewhere = (
        " besides those at the sources" if len(result.sources) and not result.settings["sources_in_k"] else ""
    )
    shares = ", ".join(f"{k}: {p:.2f}" for k, p in posterior.items() if p >= 0.005)
    return (
        f"The probability of at least one cluster{elsewhere} is {1 - posterior[0]:.3f}; before the data it "
        f"was {1 - prior[0]:.3f}. The probability of each number of clusters is {shares}."
    )


def _interval(table: pd.DataFrame) -> list[str]:
    rows = table[["rel_risk", "rr_low", "rr_high"]].to_numpy()
    return [f"{risk:#.3g} ({low:#.3g} to {high:#.3g})" for risk, low, high in rows]


def _tables(result: Findings) -> dict[str, pd.DataFrame]:
    clusters, effects, sources, risk = (
        result.clusters,
        result.effects,
        result.sources,
        "rel. risk (95% interval)",
    )
    tables = {
        "The most probable clusters, each with its risk against the usual one if it exists:": {
            "cluster": clusters.index,
            "rate": clusters["label"],
            "probability": clusters["posterior"].map("{:.2f}".format),
            "centre": [str(label) for label in clusters["center"]],
            "cells": clusters["n_cells"],
            "observed": clusters["observed"].map(_text.number),
            "expected": clusters["expected"].map(_text.number),
            **({"adjusted": clusters["adjusted"].map(_text.number)} if "adjusted" in clusters else {}),
            risk: _interval(clusters),
        },
        "The covariates, for one unit more of each:": {"covariate": effects.index, risk: _interval(effects)},
        "Inside the clusters, those risks are multiplied by:": {
            "cluster": result.interactions.index.get_level_values("cluster"),
            "covariate": result.interactions.index.get_level_values("covariate"),
            risk: _interval(result.interactions),
        },
        "The clusters at the sources:": {
            "source": sources.index,
            "prior": sources["prior"].map("{:.2f}".format),
            "probability": sources["posterior"].map("{:.2f}".format),
            "and high": sources["prob_high"].map("{:.2f}".format),
            risk: _interval(sources),
        },
    }
    return {caption: pd.DataFrame(columns) for caption, columns in tables.items() if len(columns[risk])}


def _notes(result: Findings) -> list[str]:
    notes, samples, table = [], result.samples, result.diagnostics
    if "variance" in samples:
        quantiles = weighted_quantiles(
            samples["variance"].to_numpy(), samples["weight"].to_numpy(), [0.5, 0.025, 0.975]
        )
        notes.append(
            "Beyond that, the cells' log risks have the variance {:.2g} ({:.2g} to {:.2g}).".format(
                *quantiles
            )
        )
    if abs(result._fit.level - 1) > 0.01:
        notes.append(
            f"The whole map has {result._fit.level:.3g} times its expected cases. The clusters' risks "
            "include that factor, and are high or low against it."
        )
    if result.k_posterior.iloc[-1] > 0.05 and (result.k_prior > 0).sum() > 1:
        notes.append(f"The number of clusters often reaches {arg('k_max')}, so there may be more: raise it.")
    converged = (
        f"The chains agree: R-hat is at most {table['r_hat'].max():.3f}, and every parameter has at least "
        f"{table['ess_bulk'].min():,.0f} effective draws."
    )
    return [*notes, convergence_problem(result) or converged]
