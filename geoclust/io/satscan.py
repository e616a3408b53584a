"""Read SaTScan's case, control, population and coordinates files, for a purely spatial analysis.

A line of cases or controls is: location, count, [date], [covariates]. A line of population is: location,
date, people, [covariates]. Whether there is a date is said only in SaTScan's parameter file.
"""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from .._checks import InputError, warn
from .._messages import arg
from .._types import File, Floats, Ints
from .coordinates import Crs, with_crs
from .files import existing
from .satscan_lines import Lines


@dataclass(frozen=True)
class SatscanFiles:
    """The files of one study."""

    cases: Path
    coordinates: Path
    population: Path | None
    controls: Path | None

    @classmethod
    def find(
        cls, cases: File, coordinates: File | None, population: File | None, controls: File | None
    ) -> "SatscanFiles":
        """Look beside the case file for those that are not named."""
        first = existing(cases)
        places, people, others = (
            existing(path) if path else None for path in (coordinates, population, controls)
        )
        if people is None and others is None:
            people, others = _beside(first, ".pop"), _beside(first, ".ctl")
        places = places or _beside(first, ".geo")
        if places is None or (people is None and others is None):
            names = [
                arg(f"{kind}_file", ..., python=f"{kind}=")
                for kind in ("coordinates", "population", "controls")
            ]
            raise InputError(
                f"{first.name} is taken for SaTScan's case file, and so needs a {names[0]} file, and a "
                f"{names[1]} or {names[2]} file."
            )
        return cls(first, places, people, others)


def read_satscan(files: SatscanFiles, crs: Crs, encoding: str | None) -> gpd.GeoDataFrame:
    """Return a point for each location."""
    gdf = read_locations(files.coordinates, crs, encoding)

    def read(path: Path, at_least: int) -> tuple[Lines, Ints]:
        lines = Lines.read(path, encoding, at_least)
        return lines, lines.places(gdf["id"], files.coordinates.name)

    cases, case_places = read(files.cases, 2)
    gdf["cases"] = np.bincount(case_places, cases.numbers(1), len(gdf))
    used = 2 + cases.holds_dates(2)  # a purely spatial analysis adds up over the dates
    if files.controls is not None:
        controls, places = read(files.controls, 2)
        gdf["controls"] = np.bincount(places, controls.numbers(1), len(gdf))
        gdf["population" if files.population is None else "subjects"] = gdf["cases"] + gdf["controls"]
        _warn_of_ignored(controls, 2 + controls.holds_dates(2))
    if files.population is None:
        warn(
            f"{files.cases.name} has controls and no population file, which in SaTScan means the Bernoulli "
            f"model. Analyse with {arg('model', 'bernoulli')}; the column population is cases plus controls."
        )
    else:
        people, places = read(files.population, 3)
        sizes = _averaged_over_dates(people, places)
        gdf["population"] = np.bincount(places, sizes, len(gdf))
        if people.width > 3:
            case_strata, strata, used = _strata(cases, people)
            # Indirect standardisation: each stratum has its own rate, the same everywhere.
            at_risk = np.bincount(strata, sizes)
            observed = np.bincount(case_strata, cases.numbers(1)[cases.numbers(1) > 0], len(at_risk))
            rates = observed / np.where(at_risk > 0, at_risk, 1)
            gdf["expected"] = np.bincount(places, sizes * rates[strata], len(gdf))
            warn(
                f"{people.name} has covariates. To adjust for them as SaTScan does, analyse with "
                f"{arg('expected', 'expected')} in place of the population."
            )
    _warn_of_ignored(cases, used)
    return gdf


def read_locations(path: Path, crs: Crs, encoding: str | None) -> gpd.GeoDataFrame:
    """Read a coordinates file: latitude and longitude if `crs` is geographic, and otherwise x and y."""
    lines = Lines.read(path, encoding, 3)
    first, second = lines.numbers(1, signed=True), lines.numbers(2, signed=True)
    if lines.width > 3:
        raise InputError(
            f"{path.name} has more than two coordinates, and geoclust's maps are flat. Remove the rest."
        )
    x, y = (second, first) if isinstance(crs, pyproj.CRS) and crs.is_geographic else (first, second)
    places = pd.DataFrame({"id": lines.fields[0].to_numpy(), "x": x, "y": y}).drop_duplicates()
    gdf = gpd.GeoDataFrame(
        {"id": places["id"].to_numpy()}, geometry=gpd.points_from_xy(places["x"], places["y"])
    )
    gdf = with_crs(gdf, crs, path.name, latitude_first=True)
    if crs is None:
        gdf.attrs["latitude_first"] = True  # so that no later message advises set_crs()
    return gdf


def _beside(cases: Path, suffix: str) -> Path | None:
    wanted = cases.with_suffix(suffix).name.lower()
    return next((path for path in sorted(cases.parent.iterdir()) if path.name.lower() == wanted), None)


def _averaged_over_dates(people: Lines, places: Ints) -> Floats:
    dates = people.fields[1].groupby(places).transform("nunique").to_numpy(float)
    if dates.max() > 1:
        warn(
            f"{people.name} has several dates, whose populations were averaged. SaTScan interpolates them "
            "over its study period."
        )
    return people.numbers(2) / dates


def _strata(cases: Lines, people: Lines) -> tuple[Ints, Ints, int]:
    """Return the stratum of each line with cases, that of each line of people, and the case fields used.

    The covariates follow the date or, if there is none, the count. The population's values tell which.
    """
    n = people.width - 3
    if cases.width < 2 + n:
        raise InputError(f"{cases.name} has fewer covariates than {people.name}. Give both the same.")
    strata, labels = pd.MultiIndex.from_frame(people.fields.iloc[:, 3:]).factorize()
    peopled = np.append(np.bincount(strata, people.numbers(2)) > 0, False)
    lines = cases.fields[cases.numbers(1) > 0]
    if cases.width == 2 + n:
        starts = [2]
    elif cases.holds_dates(2):
        starts = [3]
    else:  # a whole number may be a generic time
        starts = [3, 2] if cases.fields[2].str.fullmatch(r"-?\d+").all() else [2]
    readings = {
        start: labels.get_indexer(pd.MultiIndex.from_frame(lines.iloc[:, start : start + n]))
        for start in starts
    }
    fitting = [start for start, found in readings.items() if peopled[found].all()]
    if not fitting:
        row = lines.iloc[(~peopled[readings[starts[0]]]).argmax()]
        raise InputError(
            f"{cases.name}, line {row.name}: the covariates are {' '.join(row.iloc[starts[0] :][:n])!r}, and "
            f"{people.name} has no such people. They must follow the date, in the same order in both files."
        )
    if len(fitting) > 1 and (readings[2] != readings[3]).any():
        raise InputError(
            f"{cases.name}: field 3 could be a date or the first covariate. Remove it if it is a date, and "
            "otherwise the fields after the covariates."
        )
    return readings[fitting[0]], strata, fitting[0] + n


def _warn_of_ignored(lines: Lines, used: int) -> None:
    if lines.width > used:
        warn(
            f"{lines.name}: field {used + 1} and any after it were ignored "
            f"({' '.join(lines.fields.iloc[0, used:])!r} in line {lines.fields.index[0]}). Only the counts "
            "are added up. Measurements, survival times and categories need another model; covariates must "
            "be in a population file too."
        )
