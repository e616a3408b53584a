"""Files as people save them give the clean file's table, or a message that names the cause."""

import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import geoclust as gc

HEADER = ["id", "name", "lon", "lat", "cases", "population"]
ROWS = [
    ["00101", "Åby", -78.25, 35.5, 12, 1200],
    ["00102", "São João, Sul", -78.5, 35.75, 0, 850],
    ["01030", "O'Neill", -79.125, 36.0, 7, 1234567],
    ["20400", "Nord", -77.0, 35.125, 3, 15000],
]
CLEAN = pd.DataFrame(ROWS, columns=HEADER)


def text(sep=",", number=str, header=HEADER, rows=ROWS):
    def field(value):
        value = value if isinstance(value, str) else number(value)
        return f'"{value}"' if sep in value else value

    return "".join(sep.join(map(field, row)) + "\n" for row in [header, *rows])


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def saved(tmp_path, content, name="table.csv"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def assert_clean(gdf):
    assert gdf.iloc[:, :6].to_numpy().tolist() == ROWS
    assert gdf.crs == 4326
    assert_allclose(shapely.get_coordinates(gdf.geometry), CLEAN[["lon", "lat"]])
    assert (
        gc.chi_square_test(gdf, "cases", population="population", n_simulations=0).cells["observed"].sum()
        == 22
    )


FORMS = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text("\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-be"),
    "Windows line ends": text().replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": text().replace("\n", "\r"),
    "no last line end": text().rstrip(),
    "semicolons": text(";"),
    "tabs": text("\t"),
    "bars": text("|"),
    "decimal commas": text(";", lambda value: str(value).replace(".", ",")),
    "quoted decimal commas": text(",", lambda value: str(value).replace(".", ",")),
    "European thousands": text(";", european),
    "English thousands": text(",", "{:,}".format),
    "spaces in thousands": text(";", lambda value: european(value).replace(".", "\u202f")),
    "Swiss thousands": text(";", lambda value: f"{value:,}".replace(",", "'")),
    "true minus": text().replace("-", "−"),
    "Excel's hint": "sep=;\n" + text(";"),
    "capitals and spaces": text(header=[f" {name.upper()} " for name in HEADER]),
    "title": "Cases by town, 2020\nSource: registry\n\n" + text(),
    "padded title": "Cases by town;;;;;\n;;;;;\n" + text(";"),
    "empty rows": text().replace("\n", "\n,,,,,\n\n"),
    "trailing separators": text().replace("\n", ",,\n"),
    "spaces after separators": text(";").replace(";", "; "),
    "protected zeros": text(rows=[[f'="{row[0]}"', *row[1:]] for row in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_table(tmp_path, form):
    assert_clean(gc.read(saved(tmp_path, FORMS[form])))


def test_code_pages(tmp_path):
    with pytest.warns(UserWarning, match="Åby.*encoding="):
        assert_clean(gc.read(saved(tmp_path, text().encode("cp1252"))))
    assert (
        gc.read(saved(tmp_path, "name,lon,lat\nŁódź,19.5,51.8\n".encode("cp1250")), encoding="cp1250")[
            "name"
        ][0]
        == "Łódź"
    )


def test_a_number_that_could_be_either(tmp_path):
    path = saved(tmp_path, "x;y;population\n500000;4000000;1.234\n500100;4000100;987\n")
    with pytest.raises(gc.InputError, match=r"'1.234' in column 'population'.*decimal="):
        gc.read(path)
    assert gc.read(path, decimal=",")["population"].tolist() == [1234, 987]
    assert gc.read(path, decimal=".")["population"].tolist() == [1.234, 987]


def test_a_leading_zero_far_down_a_file(tmp_path):
    rows = [f"{10000 + i},{i}.5,500" for i in range(500)] + ["00042,1,500"]
    gdf = gc.read(saved(tmp_path, "\n".join(["id,x,y", *rows])))
    assert (gdf["id"][0], gdf["id"][500], gdf["y"].dtype) == ("10000", "00042", np.int64)


def test_suppressed_counts_follow_missing(tmp_path):
    gdf = gc.read(
        saved(
            tmp_path,
            text(
                ";",
                european,
                rows=[*ROWS, ["5", "x", -77.5, 35.5, "<5", 2000], ["6", "y", -77.6, 35.5, 1500, 90000]],
            ),
        )
    )
    with pytest.raises(gc.InputError, match=r"'<5'.*missing="):
        gc.scan(gdf, "cases", population="population")
    cells = gc.scan(gdf, "cases", population="population", missing="drop").cells
    assert_allclose(cells["observed"], [12, 0, 7, 3, np.nan, 1500])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no rows of data"),
        ("id,lon,lat\n", {}, "no rows of data"),
        (text().split("\n", 1)[1], {}, "no header"),
        (text().replace('"', ""), {}, "more values than its header"),
        (text().replace("Nord", '"Nord'), {}, "stray"),
        (text().replace("name", "lon"), {"x": "lon", "y": "lat"}, r"Did you mean 'lon \(.\)' or"),
        (text(), {"x": "lng", "y": "lat"}, "Did you mean 'lon'"),
        (text(), {"x": "lat", "y": "lon"}, "swapped"),
        (text(), {"x": "lon"}, "both x= and y="),
        (text().replace("lon,lat", "lat,lon"), {}, "look swapped"),
        ("lon,lat\n37.7,-122.4\n37.8,-122.3\n", {}, "look swapped"),
        (text().replace("35.75", "357.5"), {}, "impossible longitude or latitude in row 1"),
        (text().replace("-78.5,35.75", "0,0"), {}, "failed geocoding"),
        (text().replace("35.75", "35°45'N"), {}, "'lat' is not a number in row 1"),
        (text().replace("lon,lat", "a,b"), {}, "Name them with x= and y="),
        (text(), {"crs": "WGS 48"}, "crs=.* is unknown"),
        (text(), {"encoding": "klingon"}, "encoding=.* is unknown"),
        (text(), {"on": "id"}, "boundaries="),
        ("id,wkt\n1,POINT (1 1)\n2,POLYGON ((0 0\n", {}, "not WKT in row 1"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(1, 255)) * 3, {}, "encoding="),
    ],
)
def test_tables_that_are_refused(tmp_path, content, options, message):
    with pytest.raises(gc.InputError, match=message):
        gc.read(saved(tmp_path, content), **options)


def test_coordinates_without_a_crs(tmp_path):
    path = saved(tmp_path, text().replace("lon,lat", "x,y"))
    with pytest.warns(UserWarning, match="EPSG:4326"):
        assert gc.read(path).crs is None
    assert gc.read(path, crs="planar").crs is None
    assert_clean(gc.read(path, crs=4326))
    with pytest.raises(gc.InputError, match="Did you mean 'table.csv'"):
        gc.read(tmp_path / "tabel.csv")


def test_excel(tmp_path):
    pytest.importorskip("openpyxl")
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        CLEAN.to_excel(book, sheet_name="Towns", index=False, startrow=3, startcol=1)
        book.sheets["Towns"]["A1"] = "Cases by town"
        pd.DataFrame().to_excel(book, sheet_name="Empty")
    assert_clean(gc.read(path))
    with pd.ExcelWriter(path, mode="a") as book:
        CLEAN.astype(str).to_excel(book, sheet_name="As text", index=False)
    with pytest.raises(gc.InputError, match="2 sheets with data.*sheet="):
        gc.read(path)
    assert_clean(gc.read(path, sheet="as text"))
    with pytest.raises(gc.InputError, match="not a spreadsheet"):
        gc.read(saved(tmp_path, text(), "fake.xlsx"))


@pytest.fixture
def towns():
    return gpd.GeoDataFrame(CLEAN, geometry=gpd.points_from_xy(CLEAN["lon"], CLEAN["lat"]), crs=4326)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.fgb", "a.parquet"])
def test_gis_formats(tmp_path, towns, name):
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
        towns.to_parquet(tmp_path / name)
    else:
        towns.to_file(
            tmp_path / name,
            **({"driver": "FlatGeobuf", "SPATIAL_INDEX": "NO"} if "fgb" in name else {"encoding": "utf-8"}),
        )
    assert_clean(gc.read(tmp_path / name))
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:60])
    with pytest.raises(gc.InputError):
        gc.read(tmp_path / name)


def test_layers_zips_and_lost_parts(tmp_path, towns):
    for layer in ("towns", "other"):
        towns.to_file(tmp_path / "two.gpkg", layer=layer)
    with pytest.raises(gc.InputError, match="2 layers.*layer="):
        gc.read(tmp_path / "two.gpkg")
    assert_clean(gc.read(tmp_path / "two.gpkg", layer="Towns"))
    towns.to_file(tmp_path / "towns.shp", encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "towns.zip", "w") as archive:
        for part in tmp_path.glob("towns.[cdps]*"):
            archive.write(part, f"download/{part.name}")
            archive.writestr(f"__MACOSX/download/._{part.name}", "")
    assert_clean(gc.read(tmp_path / "towns.zip"))
    (tmp_path / "towns.prj").unlink()
    assert_clean(gc.read(tmp_path / "towns.shp", crs=4326))
    (tmp_path / "towns.dbf").unlink()
    with pytest.raises(gc.InputError, match=r"lacks its \.dbf"):
        gc.read(tmp_path / "towns.shp")
    assert_clean(
        gc.read(
            saved(tmp_path, towns.to_json(ensure_ascii=False, drop_id=True).encode("utf-16"), "wide.geojson")
        )
    )
    assert_clean(gc.read(saved(tmp_path, towns.to_csv(index=False)), crs=4326))


@pytest.fixture
def areas():
    return gpd.GeoDataFrame(
        {"GEOID": ["00101", "00102", "01030"], "cases": 9},
        geometry=shapely.box([0, 1, 2], 50, [1, 2, 3], 51),
        crs=4326,
    )


@pytest.mark.parametrize(
    "ids", [["01030", "00101", "00102"], ["1030", "101", "102"], ["1030.0", " 101", "'00102"]]
)
def test_join(tmp_path, areas, ids):
    areas.to_file(tmp_path / "areas.gpkg")
    path = saved(tmp_path, text(header=["geoid", "cases"], rows=zip(ids, [3, 1, 2], strict=True)))
    joined = gc.read(path, boundaries=tmp_path / "areas.gpkg", on="GEOID")
    assert joined[["GEOID", "cases", "cases_map"]].to_numpy().tolist() == [
        ["00101", 1, 9],
        ["00102", 2, 9],
        ["01030", 3, 9],
    ]


def test_joins_report_what_does_not_match(areas):
    def join(ids, boundaries=areas, **options):
        return gc.read(
            pd.DataFrame({"id": ids, "n": range(len(ids))}),
            boundaries=boundaries,
            on=("id", "GEOID"),
            **options,
        )

    with pytest.raises(
        gc.InputError, match=r"table's identifiers 7.*boundaries' identifiers '01030'.*unmatched="
    ):
        join([101, 102, 7])
    with pytest.warns(UserWarning, match="left out"):
        assert_allclose(join([102, 101, 7], unmatched="warn")["n"], [1, 0, np.nan])
    with pytest.raises(gc.InputError, match="table repeats the identifiers '101'"):
        join(["00101", "101", "102", "1030"], unmatched="warn")
    with pytest.raises(gc.InputError, match="boundaries repeats"):
        join([1, 2], areas.assign(GEOID=["1", "2", "2"]))
    with pytest.raises(gc.InputError, match="spreadsheet has rounded"):
        join(["3.6E+10"])
    assert join(["1", "2", "01"], areas.assign(GEOID=["01", "1", "2"]))["n"].tolist() == [2, 0, 1]


def test_points_are_counted_once(areas):
    inside = pd.DataFrame({"lon": [0.5, 0.6, 2.5], "lat": 50.5, "n": [1, 4, 2]})
    assert gc.read(inside, boundaries=areas.to_crs(3857))["cases"].tolist() == [2, 0, 1]
    assert gc.read(inside, boundaries=areas, count="n")["cases"].tolist() == [5, 0, 2]
    with pytest.warns(UserWarning, match="rows 1 touch several"):
        assert gc.read(inside.assign(lon=[0.5, 2, 2.5]), boundaries=areas)["cases"].tolist() == [1, 1, 1]
    with pytest.raises(gc.InputError, match="2 points outside every polygon.*rows 1, 2"):
        gc.read(inside.assign(lon=[0.5, 9, np.nan]), boundaries=areas)
    with pytest.raises(gc.InputError, match="swapped"):
        gc.read(inside.assign(lon=inside["lat"], lat=inside["lon"]), boundaries=areas)


def test_satscan_files_give_satscans_answer(tmp_path):
    table = gc.datasets.north_carolina().assign(year=1976, controls=lambda t: t["population"] - t["cases"])
    for suffix, columns in {
        "cas": ["cases"],
        "pop": ["year", "population"],
        "geo": ["x_km", "y_km"],
        "con": ["controls"],
    }.items():
        rows = table[table["cases"] > 0] if suffix == "cas" else table
        rows[["fips", *columns]].to_csv(tmp_path / f"nc.{suffix}", sep=" ", header=False, index=False)
    gdf = gc.read(tmp_path / "nc.cas")
    assert gc.scan(gdf, "cases", population="population", n_simulations=0).statistic == pytest.approx(
        15.757765
    )
    areas = gc.read(tmp_path / "nc.cas", boundaries=table[["fips", "geometry"]], on=("id", "fips"))
    assert areas.geometry.equals(table.geometry)
    assert areas["cases"].tolist() == table["cases"].tolist()
    with pytest.warns(UserWarning, match='model="bernoulli"'):
        gdf = gc.read(tmp_path / "nc.cas", controls=tmp_path / "nc.con")
    assert gc.scan(gdf, "cases", population="population", model="bernoulli").statistic == pytest.approx(
        15.789455
    )


def test_satscan_latitudes_covariates_and_faults(tmp_path):
    saved(tmp_path, "a 35.5 -78\r\nb\t36 -79\r\n", "s.geo")
    saved(tmp_path, "a 2000 900 young\na 2000 100 old\nb 2000 100 young\nb 2000 400 old\n", "s.pop")
    path = saved(
        tmp_path, "a 1 2000/1/5 young\na 3 2000/2/1 old\nb 4 2000/1/9 old\nb 3 2000/7/1 old\n", "s.cas"
    )
    with pytest.warns(UserWarning, match='expected="expected"'):
        gdf = gc.read(path, crs=4326)
    assert_allclose(gdf[["cases", "population", "expected"]], [[4, 1000, 2.9], [7, 500, 8.1]])
    assert gdf.geometry[0] == shapely.Point(-78, 35.5)
    for content, message in [
        ("a 1\nc 2\n", "line 2: 'c' is not in s.geo"),
        ("id cases\na 1\n", "line 1"),
        ("a 1\nb\na 1\n", "line 2"),
    ]:
        with pytest.raises(gc.InputError, match=message):
            gc.read(saved(tmp_path, content, "s.cas"), crs=4326)


def test_error_cells_and_a_sheet_of_notes(tmp_path):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Read me": ["From the registry"]}).to_excel(book, sheet_name="Notes", index=False)
        CLEAN.to_excel(book, sheet_name="Towns", index=False)
        book.sheets["Towns"]["E3"] = "#DIV/0!"
    gdf = gc.read(tmp_path / "book.xlsx")
    with pytest.raises(gc.InputError, match="'cases' is missing or not a number in row 1"):
        gc.scan(gdf, "cases", population="population")
    assert gc.scan(gdf, "cases", population="population", missing="drop").cells["observed"].sum() == 22


def test_a_geojson_feature_that_gdal_skips(tmp_path, towns):
    with pytest.warns(UserWarning, match="4 features, but only 3"):
        gc.read(
            saved(tmp_path, towns.to_json(drop_id=True).replace('"Feature"', '"Feature."', 1), "a.geojson")
        )
