"""How long the chains run."""

from .._checks import InputError, whole_number
from .._memory import installed_memory
from .._messages import arg

MOST_CHAINS = 256
MOST_DRAWS = 4_000_000  # in all chains together
_BYTES_PER_TERM = 80  # for each draw and each cluster or covariate, at the peak of making the tables


def read_length(chains: int, n_draws: int, n_terms: int) -> tuple[int, int]:
    """Check the number of chains and of draws, for a model with so many clusters and covariates."""
    chains, n_draws = whole_number("chains", chains, 1), whole_number("n_draws", n_draws, 10)
    if chains > MOST_CHAINS:
        raise InputError(f"{arg('chains')} can be {MOST_CHAINS} at most, and 4 is usual; got {chains:,}.")
    fitting = int(0.75 * installed_memory() / (_BYTES_PER_TERM * (n_terms + 2)))
    if n_draws > (most := min(MOST_DRAWS, fitting) // chains):
        cause = f"the limit is {MOST_DRAWS:,} in all" if fitting > MOST_DRAWS else "no more fit in memory"
        raise InputError(
            f"{arg('n_draws')} can be {most:,} at most with {arg('chains', chains)}, as {cause}; got "
            f"{n_draws:,}. A few thousand are usually enough."
        )
    return chains, n_draws
