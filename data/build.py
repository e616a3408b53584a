"""Rebuild the shipped maps: python data/build.py SHAPES, where SHAPES is the `shapes` folder of spData."""

import sys
from pathlib import Path

import geopandas as gpd
import shapely

COUNTIES = {
    "007": "Broome",
    "011": "Cayuga",
    "017": "Chenango",
    "023": "Cortland",
    "053": "Madison",
    "067": "Onondaga",
    "107": "Tioga",
    "109": "Tompkins",
}


def repaired(shape: shapely.Geometry) -> shapely.Geometry:
    """Return a valid polygon, without the stray lines that the repair leaves."""
    if shape.is_valid:
        return shape
    return shapely.union_all([part for part in shapely.get_parts(shapely.make_valid(shape)) if part.area > 0])


def new_york(shapes: Path) -> gpd.GeoDataFrame:
    """Return the leukaemia tracts."""
    source = gpd.read_file(shapes / "NY8_utm18.shp")
    columns = {
        "tract": source.AREAKEY,
        "name": source.AREANAME.where(source.AREANAME != "NA"),
        "county": source.AREAKEY.str[2:5].map(COUNTIES),
        "cases": source.Cases,
        "population": source.POP8.astype(int),
        "over_65": source.PCTAGE65P,
        "own_home": source.PCTOWNHOME,
        "exposure": source.PEXPOSURE,
        "x_km": source.X,
        "y_km": source.Y,
    }
    return gpd.GeoDataFrame(columns, geometry=[repaired(shape) for shape in source.geometry], crs=32618)


def north_carolina(shapes: Path) -> gpd.GeoDataFrame:
    """Return the counties with their sudden infant deaths."""
    source = gpd.read_file(shapes / "sids.shp")
    columns = {
        "county": source.NAME,
        "fips": source.FIPS,
        "cases": source.SID74.astype(int),
        "population": source.BIR74.astype(int),
        "nonwhite": source.NWBIR74.astype(int),
        "x_km": source["x"],
        "y_km": source["y"],
    }
    return gpd.GeoDataFrame(columns, geometry=list(source.geometry), crs=4267)


if __name__ == "__main__":
    for build in (new_york, north_carolina):
        target = Path(__file__).with_name(f"{build.__name__}.gpkg")
        target.unlink(missing_ok=True)
        build(Path(sys.argv[1])).to_file(target, SPATIAL_INDEX="NO")
