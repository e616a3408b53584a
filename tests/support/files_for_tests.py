"""Small files and boundaries for the tests of reading."""

import geopandas as gpd
import shapely


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def squares(ids, **columns):
    shapes = [shapely.box(1000 * i, 0, 1000 * i + 1000, 1000) for i in range(len(ids))]
    return gpd.GeoDataFrame({"id": list(ids), **columns}, geometry=shapes, crs=5070)


def rows(table):
    """Return the values as lists, with None for NaN."""
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()
