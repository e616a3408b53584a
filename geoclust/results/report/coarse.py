"""A map of people that places none of them: squares of a grid, and a rough circle around each cluster.

A cluster's true outline would not do. It is made of people's tiles, and its edge runs past a case.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pyproj
import shapely

from ..._types import Ints
from ...maps import looks
from ...maps.classes import Classes
from ...maps.frame import Frame, round_below
from ...maps.themes import Outlines, Panel, Theme
from ...region.region import Region


def coarse_theme(
    region: Region, clusters: Mapping[Hashable, Ints], outlines: Outlines, least: int
) -> Theme | None:
    """Return the map, or None if no grid has a square with enough places. `clusters` has their cells."""
    frame = Frame(shapely.points(region.space.to_coordinates(region.tiling.positions)), region.space)
    xy, least = shapely.get_coordinates(frame.shapes), max(least, 5)
    # The grid's step and origin are round numbers, so they say nothing of the outermost people. It is the
    # finest on which most of the places lie in squares that are full enough to be shown.
    tall = 2.0 ** np.round(np.log2(frame.aspect))
    for across in (20, 10, 5, 2, 1):
        step = round_below(frame.extent / across) / np.array([1, tall])
        squares, filled = np.unique(np.floor(xy / step), axis=0, return_counts=True)
        if filled[filled >= least].sum() >= 0.8 * len(xy):
            break
    corners = squares[filled >= least] * step
    if not len(corners):
        return None
    circles = []
    for cells in clusters.values():
        centre = np.round((xy[cells].min(axis=0) + xy[cells].max(axis=0)) / step) / 2
        reach = np.linalg.norm(xy[cells] / step - centre, axis=1).max()
        circle = shapely.Point(centre).buffer(max(1, np.ceil(2 * reach) / 2))  # in steps, to the next half
        circles.append(shapely.transform(circle, lambda steps, step=step: steps * step))
    none = np.zeros(len(corners), dtype=np.int64)
    return Theme(
        region.space,
        region.crs,
        shapely.box(*corners.T, *(corners + step).T),
        none,
        none,
        Classes("", [f"square with {least} or more of the places studied"], [looks.NEUTRAL]),
        [Panel("", pd.Series(none), none, replace(outlines, shapes=np.array(circles, dtype=object)))],
        tinted=True,
        note=" ".join(["No position is drawn.", *map(partial(_whereabouts, region), clusters, circles)]),
    )


def _whereabouts(region: Region, number: Hashable, circle: shapely.Geometry) -> str:
    """Give a circle's centre, as the squares alone are hard to find on another map."""
    (x, y), text = circle.centroid.coords[0], f"Cluster {number} lies somewhere in its circle, around"
    if region.crs is None or region.crs.geodetic_crs is None:
        return f"{text} ({round(x, 9):.8g}, {round(y, 9):.8g})."
    east, north = pyproj.Transformer.from_crs(region.crs, 4326, always_xy=True).transform(x, y)
    east = (east + 180) % 360 - 180
    return f"{text} {round(abs(north), 3):g}°{'NS'[north < 0]} {round(abs(east), 3):g}°{'EW'[east < 0]}."
