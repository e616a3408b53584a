"""Archives, layers, encodings, odd paths and odd geometry."""

import gzip
import json
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from files_for_tests import rows, saved, squares

import geoclust as gc
from geoclust.io.paths import collecting_reads

NAMES = ["Łódź", "Żywiec"]


def zipped(path, folder):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.rglob("*"):
            archive.write(file, file.relative_to(folder))
    return path


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "fgb"])
def test_a_path_means_itself(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    driver = {"driver": "FlatGeobuf"} if suffix == "fgb" else {}
    squares("ab").to_file(tmp_path / "in" / f"map.{suffix}", **driver)
    squares("z").to_file(f"map.{suffix}", **driver)
    zipped(tmp_path / "a!b;c.zip", tmp_path / "in")
    for part in (tmp_path / "in").iterdir():
        part.rename(part.with_name(f"x;y!{part.name}"))
    (tmp_path / "in").rename("new!in")
    for path in (f"new!in/x;y!map.{suffix}", "a!b;c.zip"):
        with collecting_reads() as reads:
            assert sorted(gc.read(path)["id"]) == ["a", "b"]
        assert [source.path for source in reads] == [tmp_path / path]


def test_gzip(tmp_path):
    path = saved(tmp_path, gzip.compress(b"id;n\n01;2,5\n"), "t.csv.gz")
    assert rows(gc.read_table(path)) == [["01", 2.5]]
    shapes = gzip.compress(squares("ab").to_crs(4326).to_json(drop_id=True).encode())
    assert gc.read(saved(tmp_path, shapes, "m.geojson.gz"))["id"].tolist() == ["a", "b"]
    with pytest.raises(gc.InputError, match="cannot be unpacked"):
        gc.read(saved(tmp_path, shapes[:-20], "m.geojson.gz"))


def test_files_of_one_name_in_a_zip(tmp_path):
    for year, ids in (("2010", "ab"), ("2020", "cde")):
        (tmp_path / "in" / year).mkdir(parents=True)
        squares(ids).to_file(tmp_path / "in" / year / "tracts.shp")
    path = zipped(tmp_path / "all.zip", tmp_path / "in")
    for layer in (None, "tracts"):
        with pytest.raises(gc.InputError, match="2 layers.*2010/tracts.shp.*2020/tracts.shp"):
            gc.read(path, layer=layer)
    assert (len(gc.read(path, layer="2010/tracts.shp")), len(gc.read(path, layer="2020/tracts"))) == (2, 3)
    counts = pd.DataFrame({"id": ["a", "b"], "n": [1, 2]})
    with pytest.raises(gc.InputError, match="boundaries_layer="):
        gc.read(counts, boundaries=path, on="id")
    assert gc.read(counts, boundaries=path, boundaries_layer="2010/tracts", on="id")["n"].tolist() == [1, 2]


def test_a_zipped_geodatabase(tmp_path):
    pytest.importorskip("pyogrio")
    (tmp_path / "in").mkdir()
    for layer, ids in (("tracts", "abc"), ("counties", "z")):
        squares(ids).to_file(tmp_path / "in" / "tracts.gdb", layer=layer, driver="OpenFileGDB")
    saved(tmp_path / "in", "Read me", "notes.txt")
    path = zipped(tmp_path / "maps.gdb.zip", tmp_path / "in")
    with pytest.raises(gc.InputError, match="2 layers"):
        gc.read(path)
    assert (len(gc.read(path, layer="tracts")), len(gc.read(path, layer="counties"))) == (3, 1)


def test_the_objects_of_a_topojson(tmp_path):
    arcs = [[[x, 40], [x + 1, 40], [x + 1, 41], [x, 40]] for x in (1, 2, 3)]
    shapes = [{"type": "Polygon", "arcs": [[i]]} for i in range(3)]
    objects = {
        name: {"type": "GeometryCollection", "geometries": part}
        for name, part in (("a", shapes[:2]), ("b", shapes[2:]))
    }
    path = saved(tmp_path, json.dumps({"arcs": arcs, "objects": objects, "type": "Topology"}), "map.json")
    assert gc.read(path, layer="b", crs=4326).total_bounds.tolist() == [3, 40, 4, 41]
    with pytest.raises(gc.InputError, match="2 layers"):
        gc.read(path)


def without_cpg(folder, encoding):
    squares(NAMES).to_file(folder / f"{encoding}.shp", encoding=encoding)
    (folder / f"{encoding}.cpg").unlink()
    return folder / f"{encoding}.shp"


def test_a_dbf_without_its_cpg(tmp_path):
    assert gc.read(without_cpg(tmp_path, "utf-8"))["id"].tolist() == NAMES
    assert gc.read_table(tmp_path / "utf-8.dbf")["id"].tolist() == NAMES
    with pytest.warns(UserWarning, match="not UTF-8.*pass encoding="):
        gc.read(without_cpg(tmp_path, "cp1250"))
    assert gc.read(tmp_path / "cp1250.shp", encoding="cp1250")["id"].tolist() == NAMES


def test_the_encodings_of_a_table_and_its_boundaries(tmp_path):
    text, legacy, modern = (
        "id,n\nŁódź,1\nŻywiec,2\n",
        without_cpg(tmp_path, "cp1250"),
        without_cpg(tmp_path, "utf-8"),
    )
    for boundaries in (legacy, modern):
        joined = gc.read(
            saved(tmp_path, text.encode("cp1250")), boundaries=boundaries, on="id", encoding="cp1250"
        )
        assert rows(joined[["id", "n"]]) == [["Łódź", 1], ["Żywiec", 2]]
    with pytest.warns(UserWarning, match="pass boundaries_encoding="), pytest.raises(gc.InputError):
        gc.read(saved(tmp_path, text), boundaries=legacy, on="id")
    assert len(gc.read(saved(tmp_path, text), boundaries=legacy, on="id", boundaries_encoding="cp1250")) == 2


POINTS = shapely.points([[-76.1, 42.1], [-76.2, 42.3]])


@pytest.mark.parametrize(
    "geometry",
    [shapely.to_wkb(POINTS, hex=True), ["", ""], ["POINT EMPTY"] * 2, [POINTS[0].wkt, ""], ["?", "x"]],
)
def test_coordinates_beside_a_column_of_geometry(tmp_path, geometry):
    pd.DataFrame({"geometry": geometry, "lon": [-76.1, -76.2], "lat": [42.1, 42.3]}).to_csv(
        tmp_path / "t.csv"
    )
    gdf = gc.read(tmp_path / "t.csv")
    assert (gdf.geometry.tolist(), gdf.crs) == (POINTS.tolist(), 4326)


def test_what_postgis_exports(tmp_path):
    binary = shapely.to_wkb(shapely.set_srid(POINTS, 4269), hex=True, include_srid=True)
    for shapes in (binary, [f"SRID=4269;{point.wkt}" for point in POINTS]):
        pd.DataFrame({"n": [1, 2], "geom": shapes}).to_csv(tmp_path / "t.csv", index=False)
        gdf = gc.read(tmp_path / "t.csv")
        assert (gdf.geometry.tolist(), gdf.crs) == (POINTS.tolist(), 4269)


def test_multipoints():
    def count(*parts):
        points = gpd.GeoDataFrame(geometry=[shapely.MultiPoint(part) for part in parts], crs=5070)
        return gc.read(points, boundaries=squares("ab"))["cases"].tolist()

    assert count([(5, 5)], [(1500, 5)], [(1600, 5)]) == [1, 2]
    with pytest.raises(gc.InputError, match="several points in row 1"):
        count([(5, 5)], [(6, 6), (1500, 5)])


def test_points_in_boundaries_without_a_crs(tmp_path):
    squares("ab").to_file(tmp_path / "map.shp")
    (tmp_path / "map.prj").unlink()
    points = gpd.GeoDataFrame(geometry=[shapely.Point(1500, 5)], crs=5070)
    with pytest.raises(gc.InputError, match='crs="EPSG:5070"'):
        gc.read(points, boundaries=tmp_path / "map.shp")
    assert gc.read(points, boundaries=tmp_path / "map.shp", crs="EPSG:5070")["cases"].tolist() == [0, 1]


def test_the_old_excel_format(tmp_path):
    pytest.importorskip("xlrd")
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("Deaths")
    for i, row in enumerate(
        [["Title"], ["id", "n"], ["01", 3], ["02", 4.0], ["Total", 7], ["Source: made up"]]
    ):
        for j, item in enumerate(row):
            sheet.write(i, j, item)
    book.save(tmp_path / "t.xls")
    assert rows(gc.read_table(tmp_path / "t.xls")) == [["01", 3], ["02", 4]]


def test_utf8_with_a_broken_letter(tmp_path):
    with pytest.warns(UserWarning, match="line 3 has a byte"):
        table = gc.read_table(saved(tmp_path, "id,n\nŁódź Żywiec,1\n".encode() + b"\xe9,2\n"))
    assert table["id"][0] == "Łódź Żywiec"
    dbf = without_cpg(tmp_path, "utf-8").with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace(b"iec ", b"iec\xc5"))
    assert gc.read(dbf.with_suffix(".shp"))["id"].tolist() == NAMES
