"""What is scanned: the checked map, its counts, the model and the windows."""

import math
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np

from .._checks import InputError, check_choice, check_flag, fraction, whole_number
from .._types import Floats
from ..kernels.layout import BASELINE, BERNOULLI, POISSON, Model
from ..region.counts import Counts, bernoulli_counts, counts_to_simulate, poisson_counts
from ..region.reading import read_region
from ..region.region import Region
from ..simulation import nulls
from ..simulation.engine import Null
from ..windows.family import Family
from ..windows.options import read_family


@dataclass(frozen=True)
class Study:
    """A scan's input. The arrays have one value a cell; `Chains` says how they give expected counts."""

    region: Region
    counts: Counts
    family: Family
    model: Model
    null: str
    observed: Floats
    size: Floats
    offset: Floats | None

    @classmethod
    def read(
        cls,
        gdf: gpd.GeoDataFrame,
        columns: dict[str, Any],
        *,
        model: str = "poisson",
        direction: str = "both",
        max_radius: Any,
        max_population: Any,
        min_cases: int = 0,
        windows: Any,
        prior: Any,
        centers: Any,
        boundary: Any,
        rescale: bool,
        missing: str,
        null: str | None = None,
    ) -> "Study":
        """Check the arguments of `scan`. A power study has no entry for cases among its `columns`."""
        check_choice("model", model, ["poisson", "bernoulli"])
        check_choice("direction", direction, ["high", "low", "both"])
        check_choice("missing", missing, ["raise", "drop"])
        check_flag("rescale", rescale)
        min_cases = whole_number("min_cases", min_cases, 0)
        max_population = (
            1.0 if max_population is None else fraction("max_population", max_population, 0.5, True)
        )
        null = _read_null(null, model)
        if columns.get("cases", "") is None:
            raise InputError("cases is None. Give a column name, a Series or an array.")
        if prior is not None and not (isinstance(prior, str) and prior in ("area", "uniform")):
            columns, prior = {**columns, "prior": prior}, "column"

        region = read_region(gdf, columns, centers=centers, boundary=boundary, missing=missing)
        radius = math.inf if max_radius is None else region.space.length(max_radius, "max_radius")
        if "cases" not in columns:
            counts = counts_to_simulate(region, model == "bernoulli")
        else:
            counts = poisson_counts(region, rescale) if model == "poisson" else bernoulli_counts(region)
        kind, size, offset = POISSON if model == "poisson" else BERNOULLI, region.total(counts.size), None
        if (p := counts.baseline) is not None:
            mean, size = region.total(counts.size * p), region.total(counts.size * p * (1 - p))
            kind, offset = BASELINE, mean - size * (mean.sum() / size.sum())
        return cls(
            region,
            counts,
            read_family(windows, region, region.total(counts.size), radius, max_population, prior),
            Model(kind, float(size.sum()), direction != "low", direction != "high", float(min_cases)),
            null,
            region.total(counts.observed),
            size,
            offset,
        )

    def require_prior(self, what: str) -> None:
        """Refuse windows that depend on the data."""
        if self.family.restriction is not None:
            raise InputError(
                "Restricted windows depend on the data, so they have no fixed prior or overlap, which "
                f"{what} "
                'needs. Leave out the alpha of Flexible(), or scan with method="kulldorff".'
            )

    def null_model(self) -> Null:
        """Return the function that draws replicates."""
        counts = self.counts
        if counts.baseline is not None:
            return nulls.from_baseline(counts.size, counts.baseline, self.region.cell)
        if self.model.kind == BERNOULLI:
            return nulls.among_subjects(self.size, round(counts.total))
        return nulls.for_counts(self.null, self.observed, self.region.total(counts.expected))

    def relative_risk(self, observed: Floats, expected: Floats) -> Floats:
        """Return the rate inside windows over the rate outside: infinite where they hold every case."""
        total = self.counts.total
        outside = np.where(total - observed > 1e-12 * total, total - observed, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = (observed / expected) / (outside / (total - expected))
        return np.where((expected > 0) & (expected < total), ratio, np.nan)


def _read_null(null: str | None, model: str) -> str:
    if model == "bernoulli":
        if null not in (None, "bernoulli"):
            raise InputError(
                f"null={null!r} does not apply to the Bernoulli model, which has its own. Leave it out."
            )
        return "bernoulli"
    if null == "permutation":
        raise InputError(
            'null="permutation" is not valid for a scan, as cells of different sizes cannot swap their '
            'counts. Leave it out, or pass "negative_binomial" for overdispersed data.'
        )
    null = "multinomial" if null is None else null
    check_choice("null", null, nulls.COUNT_NULLS)
    return null
