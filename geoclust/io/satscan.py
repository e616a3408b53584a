"""Read SaTScan's case, control, population and coordinates files, for a purely spatial analysis."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from .._checks import InputError, warn
from .coordinates import with_crs
from .joins import match
from .text import read_text


def read_satscan(
    cases: Path,
    coordinates: Path | None,
    population: Path | None,
    controls: Path | None,
    crs: Any,
    encoding: str | None,
) -> gpd.GeoDataFrame:
    """Return a point for each location. A file that is not named is looked for beside the case file."""
    coordinates = coordinates or _beside(cases, ".geo")
    if population is None and controls is None:
        population, controls = _beside(cases, ".pop"), _beside(cases, ".ctl")
    if coordinates is None or (population is None and controls is None):
        raise InputError(f"{cases.name} needs a coordinates= file, and a population= or controls= file.")

    places = _read(coordinates, [1, 2], encoding, signed=True)
    if places.shape[1] > 3:
        raise InputError(
            f"{coordinates.name} has more than two coordinates, and geoclust's maps are flat. Remove the "
            "rest."
        )
    places = places.drop_duplicates()
    # SaTScan writes the latitude first.
    x, y = (2, 1) if isinstance(crs, pyproj.CRS) and crs.is_geographic else (1, 2)
    gdf = gpd.GeoDataFrame({"id": places[0].to_numpy()}, geometry=gpd.points_from_xy(places[x], places[y]))

    def read(path: Path, numeric: int) -> pd.DataFrame:
        table = _read(path, [numeric], encoding)
        table["row"] = match(table[0], gdf["id"], coordinates.name)
        if (lost := table[table["row"] < 0]).size:
            raise InputError(
                f"{path.name}, line {lost.index[0]}: {lost[0].iloc[0]!r} is not in {coordinates.name}. Add "
                "it there."
            )
        return table

    def by_place(table: pd.DataFrame, values: Any) -> Any:
        return np.bincount(table["row"], values, len(gdf))

    counts = read(cases, 1)
    gdf["cases"] = by_place(counts, counts[1])
    if controls is not None:
        others = read(controls, 1)
        gdf["controls"] = by_place(others, others[1])
        gdf["population"] = gdf["cases"] + gdf["controls"]
    if population is not None:
        if controls is not None:
            gdf["subjects"] = gdf["population"]
        people = read(population, 2)
        dates = people.groupby("row")[1].transform("nunique")
        if dates.max() > 1:
            warn(
                f"{population.name} has several dates, whose populations were averaged. SaTScan interpolates "
                "them over its study period."
            )
        people[2] /= dates
        gdf["population"] = by_place(people, people[2])
        if people.shape[1] > 4:
            gdf["expected"] = _standardise(counts, people, cases.name).reindex(gdf.index, fill_value=0.0)
            warn(
                f"{population.name} has covariates. To adjust for them as SaTScan does, analyse with "
                'expected="expected".'
            )
    return with_crs(gdf, crs, coordinates.name)


def _beside(cases: Path, suffix: str) -> Path | None:
    wanted = cases.with_suffix(suffix).name.lower()
    return next((path for path in sorted(cases.parent.iterdir()) if path.name.lower() == wanted), None)


def _read(path: Path, numeric: list[int], encoding: str | None, signed: bool = False) -> pd.DataFrame:
    """Read fields that blanks separate. The index is the number of the line."""
    lines = {
        n: line.split()
        for n, line in enumerate(read_text(path, encoding).split("\n"), start=1)
        if line.strip()
    }
    if not lines:
        raise InputError(f"{path.name} is empty.")
    width = max(*map(len, lines.values()), max(numeric) + 1)
    table = pd.DataFrame(
        [row + [None] * (width - len(row)) for row in lines.values()], list(lines), dtype=object
    )
    bad, usual = table.isna().any(axis=1), table.notna().sum(axis=1).mode()[0]
    if (uneven := table.notna().sum(axis=1) != usual).any():
        bad = uneven
    for column in numeric:
        table[column] = pd.to_numeric(table[column], errors="coerce").astype(float)
        bad = (
            bad if uneven.any() else bad | ~np.isfinite(table[column]) | ((table[column] < 0) & (not signed))
        )
    if bad.any():
        line = bad.idxmax()
        raise InputError(
            f"{path.name}, line {line}: {' '.join(lines[line])!r} is not in SaTScan's format. That has no "
            "header, the same fields on each line with blanks between them, and plain numbers with a decimal "
            "point."
        )
    return table


def _standardise(counts: pd.DataFrame, people: pd.DataFrame, name: str) -> pd.Series:
    """The covariates are the last fields of both files."""
    n = people.shape[1] - 4
    if counts.shape[1] - 3 < n:
        raise InputError(f"{name} has fewer covariates than the population file. Give both the same.")
    strata = [f"covariate {j + 1}" for j in range(n)]
    parts = [
        table.iloc[:, -n - 1 :].set_axis([*strata, "row"], axis=1).assign(cases=cases, people=size)
        for table, cases, size in ((counts, counts[1], 0.0), (people, 0.0, people[2]))
    ]
    long = pd.concat(parts).groupby([*strata, "row"], as_index=False).sum()
    by_stratum = long.groupby(strata)[["cases", "people"]].sum()
    if (lost := by_stratum[(by_stratum["cases"] > 0) & (by_stratum["people"] == 0)]).size:
        raise InputError(
            f"{name} has cases with the covariates {lost.index[0]!r}, and the population file has no such "
            "people."
        )
    rates = (by_stratum["cases"] / by_stratum["people"]).fillna(0)
    rate = long.join(rates.rename("rate"), on=strata)["rate"]
    return (long["people"] * rate).groupby(long["row"]).sum()
