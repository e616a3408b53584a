"""Turn shapes into matplotlib's paths, all at once. It is many times faster than a shape at a time."""

import numpy as np
import shapely
from matplotlib.path import Path

from .._types import Geometries


def polygon_paths(shapes: Geometries) -> list[Path]:
    """Return one path for each polygon or multipolygon, with its holes left open."""
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    # matplotlib fills by winding, so a hole must run against its shell.
    is_shell = np.diff(part_of_ring, prepend=-1) > 0
    wrong = shapely.is_ccw(rings) != is_shell
    rings[wrong] = shapely.reverse(rings[wrong])
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(xy), Path.LINETO, dtype=Path.code_type)
    codes[np.diff(ring, prepend=-1) > 0] = Path.MOVETO
    codes[np.diff(ring, append=len(rings)) > 0] = Path.CLOSEPOLY
    edges = np.searchsorted(shape_of_part[part_of_ring[ring]], np.arange(len(shapes) + 1)).tolist()
    return [Path(xy[edges[i] : edges[i + 1]], codes[edges[i] : edges[i + 1]]) for i in range(len(shapes))]
