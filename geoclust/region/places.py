"""Places that the user names: an index label, or a geometry."""

from collections.abc import Hashable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .._checks import InputError, is_number
from .._messages import arg
from .._types import Floats, Geometries, Ints, Place, Shape
from .cells import find_cells
from .columns import require_unique
from .region import Region
from .shapes import repair


def is_geometry(place: Place) -> bool:
    """Tell a geometry from a label."""
    return isinstance(place, shapely.Geometry | gpd.GeoSeries | gpd.GeoDataFrame)


def list_places(places: Any) -> list[Place]:
    """Return none, one or several places as a list. Each row of a GeoSeries is a place."""
    if isinstance(places, gpd.GeoSeries | gpd.GeoDataFrame):
        return [places.geometry.iloc[[row]] for row in range(len(places))]
    if pd.api.types.is_list_like(places) and not isinstance(places, tuple):  # a tuple is a MultiIndex's label
        return list(places)
    return [] if places is None else [places]


def rows_named(region: Region, labels: list[Hashable], argument: str) -> Ints:
    """Return the region's row for each index label, or -1 for a row that was dropped."""
    require_unique(region.index, f"Naming rows in {argument}")
    by_label = region.positions_by_label
    unknown = [label for label in labels if not isinstance(label, Hashable) or label not in by_label]
    if unknown:
        raise InputError(
            f"{argument} names {', '.join(map(repr, unknown[:5]))}, which the map's index lacks. Its labels "
            f"look like {region.index[:1].tolist()[0]!r}; use set_index() to name rows by another column."
        )
    return np.array([by_label[label] for label in labels], dtype=np.intp)


def distances_from(region: Region, place: Place, argument: str) -> Floats:
    """Return the length from a place to each cell's centre. A label stands for its row's centre."""
    cells, place = np.arange(region.n_cells), pair_as_point(region, place)
    if not is_geometry(place):
        return region.distances(cells, np.full(len(cells), _cell_named(region, place, argument)))
    shape, space = read_geometry(region, place, argument), region.space
    if not space.spherical:
        return shapely.distance(shape, shapely.points(region.tiling.positions))

    from scipy.spatial import cKDTree

    # On the sphere, measure to the nearest of many points along the shape.
    assert space.period is not None  # nosec B101
    dense = (
        shapely.segmentize(shape, max(shape.length / 100_000, space.period * 1e-9)) if shape.length else shape
    )
    vertices = space.embed(space.to_positions(shapely.get_coordinates(dense)))
    inside = shapely.intersects_xy(shape, *space.to_coordinates(region.tiling.positions).T)
    return np.where(inside, 0, space.along_surface(cKDTree(vertices).query(region.points)[0]))


def cells_at(region: Region, place: Place, argument: str) -> Ints:
    """Return the cells that a place touches or, if it lies just off the map, the nearest one."""
    place = pair_as_point(region, place)
    if not is_geometry(place):
        return np.array([_cell_named(region, place, argument)])
    shape = read_geometry(region, place, argument)
    touched = shapely.intersects(region.footprints(np.arange(len(region.rows))), shape)
    if touched.any():
        return np.unique(region.cell[touched])
    distances = distances_from(region, shape, argument)
    require_near(region, distances, argument)
    return np.array([distances.argmin()])


def require_near(region: Region, distances: Floats, argument: str) -> None:
    """Refuse a place that lies further from the map than the map is wide: its CRS is probably wrong."""
    if distances.min() > np.linalg.norm(np.ptp(region.points, axis=0)):
        raise InputError(
            f"{argument} lies far outside the map. A bare geometry must be in the map's CRS; "
            "for another CRS, give a GeoSeries."
        )


def read_geometry(region: Region, place: Shape, argument: str) -> shapely.Geometry:
    """Return a geometry, or the union of a GeoSeries, in the map's CRS."""
    shapes = _in_map_crs(region, place, argument)
    return shapely.union_all(
        repair(shapes[~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)], region.space)
    )


def read_points(region: Region, points: object, argument: str) -> tuple[Floats, pd.Index]:
    """Return the distinct positions of a layer of points, in the canonical order, and a label for each."""
    if not isinstance(points, gpd.GeoSeries | gpd.GeoDataFrame) or not (points.geom_type == "Point").all():
        raise InputError(f"{arg(argument)} must be a GeoSeries or GeoDataFrame of points.")
    shapes = _in_map_crs(region, points, argument)
    present = np.flatnonzero(~shapely.is_empty(shapes))
    present = present[np.argsort([str(label) for label in points.index[present]], kind="stable")]
    positions = region.space.to_positions(shapely.get_coordinates(shapes[present]))
    first = np.unique(find_cells(positions, region.space.spherical), return_index=True)[1]
    return positions[first], points.index[present[first]].to_flat_index()


def _in_map_crs(region: Region, place: Shape, argument: str) -> Geometries:
    series = gpd.GeoSeries([place]) if isinstance(place, shapely.Geometry) else place.geometry
    if series.crs is not None:
        if region.crs is None:
            raise InputError(f"{argument} has a CRS, but the map has none. {region.space.giving_a_crs}.")
        series = series.to_crs(region.crs)
    xy = shapely.get_coordinates(series.to_numpy())
    if not len(xy) or not np.isfinite(xy).all():
        raise InputError(
            f"{argument} is empty, or has coordinates that are not finite. Check it and its CRS."
        )
    if region.space.geographic and (np.abs(region.space.to_positions(xy)) > [360, 90]).any():
        raise InputError(f"{argument} is not in longitude and latitude. Give a GeoSeries with its CRS.")
    return series.to_numpy()


def pair_as_point(region: Region, place: Place) -> Place:
    """Take (x, y) for a point in the map's CRS, unless it is a label of the index."""
    is_pair = isinstance(place, tuple) and len(place) == 2 and all(map(is_number, place))
    return shapely.Point(place) if is_pair and place not in region.positions_by_label else place


def _cell_named(region: Region, label: Hashable, argument: str) -> int:
    (row,) = rows_named(region, [label], argument)
    if row < 0:
        raise InputError(
            f"{argument} names {label!r}, which was left out for missing values. Give a geometry."
        )
    return int(region.cell[row])
