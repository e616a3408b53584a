"""How long the chains run: as long as the user says, or until they have converged."""

import pandas as pd

from .._checks import InputError, whole_number
from .._memory import installed_memory
from .._messages import arg

MOST_CHAINS = 256
MOST_DRAWS = 4_000_000  # in all chains together
_BYTES_PER_TERM = 80  # for each draw and each cluster or covariate, at the peak of making the tables


class Automatic(int):
    """The default of `n_draws`: 2,000 draws, and more if the chains have not converged by then.

    It is told from a 2000 that the user gives by its type.
    """


AUTOMATIC = Automatic(2000)
_STAGES = (2000, 3000, 4000, 6000, 9000, 13_000, 20_000)  # the lengths at which convergence is checked


def read_lengths(chains: int, n_draws: int | None, n_terms: int) -> tuple[int, list[int]]:
    """Return the number of chains and the lengths at which they may stop, for a model with so many terms."""
    chains = whole_number("chains", chains, 1)
    if chains > MOST_CHAINS:
        raise InputError(f"{arg('chains')} can be {MOST_CHAINS} at most, and 4 is usual; got {chains:,}.")
    automatic = n_draws is None or isinstance(n_draws, Automatic)
    lengths = _STAGES if automatic else (whole_number("n_draws", n_draws, 10),)
    fitting = int(0.75 * installed_memory() / (_BYTES_PER_TERM * (n_terms + 2)))
    if lengths[0] > (most := min(MOST_DRAWS, fitting) // chains):
        cause = f"the limit is {MOST_DRAWS:,} in all" if fitting > MOST_DRAWS else "no more fit in memory"
        raise InputError(
            f"{arg('n_draws')} can be {most:,} at most with {arg('chains', chains)}, as {cause}; got "
            f"{lengths[0]:,}. A few thousand are usually enough."
        )
    return chains, [length for length in lengths if length <= most]


def shortfall(diagnostics: pd.DataFrame) -> str:
    """Say in what way the chains have not converged, or nothing if they have."""
    r_hat, ess = diagnostics["r_hat"], diagnostics["ess_bulk"]
    if r_hat.max() >= 1.01:
        return f"R-hat is {r_hat.max():.3f} for {r_hat.idxmax()}, and should be under 1.01"
    if ess.min() < 400:
        return f"{ess.idxmin()} has {int(ess.min())} effective draws, and needs 400"
    return ""
