"""The locations, and the grid or network that goes with them."""

import geopandas as gpd
import numpy as np
import pandas as pd

from .._checks import InputError
from ..io.satscan_lines import Lines
from .design import KILOMETRE, Design
from .sources import Sources


def read_places(design: Design, sources: Sources) -> gpd.GeoDataFrame:
    """Return a point for each location, indexed by its identifier."""
    if not (design.in_space or design.prm.text("CoordinatesFile")):
        design.prm.notes.append("It has no coordinates, so the map is only a stand-in: all cases lie at All.")
        labels = pd.Index(["All", "None"], name="id")  # a map needs two cells
        return gpd.GeoDataFrame(geometry=gpd.points_from_xy([0, 1], [0, 1]), index=labels)
    lines = sources.lines("CoordinatesFile", 3)
    points = _points(design, lines, 1, "CoordinatesFile")
    places = pd.DataFrame({"id": lines.fields[0], "x": points.x, "y": points.y})
    first = ~places.duplicated().to_numpy()
    lines.reject(
        places["id"].duplicated().to_numpy() & first, "gives a location other coordinates. Keep one line."
    )
    return gpd.GeoDataFrame(geometry=points[first].set_axis(pd.Index(places["id"][first], name="id")))


def read_grid(design: Design, sources: Sources) -> gpd.GeoSeries:
    """Return the centres, indexed by their lines."""
    return _points(design, sources.lines("GridFile", 2), 0, "GridFile")


def read_edges(design: Design, sources: Sources, known: pd.Index) -> pd.DataFrame:
    """Return the network. A line may lack its length, and that of an island its neighbour too."""
    name, rows = sources.rows("LocationsNetworkFilename")
    rows = {n: row * 2 if len(row) == 1 else row for n, row in rows.items()}
    ends = Lines.of(name, {n: row[:2] for n, row in rows.items()}, 2)
    ends.reject(
        ~(ends.fields[0].isin(known) & ends.fields[1].isin(known)).to_numpy(),
        "names a location without coordinates. Add it to the CoordinatesFile.",
    )
    edges = ends.fields.set_axis(["from", "to"], axis=1).assign(length=np.nan)
    if measured := {n: row for n, row in rows.items() if len(row) > 2}:
        lengths = Lines.of(name, measured, 3).numbers(2)
        edges.loc[list(measured), "length"] = lengths * (KILOMETRE if design.on_sphere else 1)
    if len(absent := known.difference([*edges["from"], *edges["to"]])):
        raise InputError(f"{name} lacks the location {absent[0]!r}. Add its edges, or a line with it alone.")
    return edges


def _points(design: Design, lines: Lines, field: int, key: str) -> gpd.GeoSeries:
    if lines.width > field + 2:
        design.prm.refuse(
            key, "more than two coordinates" + ", or a centre's own dates" * (key == "GridFile")
        )
        design.prm.check()
    first, second = lines.numbers(field, signed=True), lines.numbers(field + 1, signed=True)
    if not design.on_sphere:
        return gpd.GeoSeries(gpd.points_from_xy(first, second), lines.fields.index)
    lines.reject(
        (abs(first) > 90) | (abs(second) > 180),
        "is not a latitude and then a longitude. Swap them or, for x and y, set CoordinatesType=0.",
    )
    return gpd.GeoSeries(gpd.points_from_xy(second, first), lines.fields.index, crs=4326)
