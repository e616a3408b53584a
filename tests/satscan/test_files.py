"""Finding and reading a study's files."""

import math
import os

import geopandas as gpd
import pytest

import geoclust as gc
from geoclust.satscan.api import run_satscan

# a and b have 25 of the 35 cases, and a third of the people.
LLR = pytest.approx(25 * math.log(25 / (35 / 3)) + 10 * math.log(10 / (70 / 3)))
CASES = "a 14\nb 11\nc 2\nd 3\ne 4\nf 1\n"


def run(path, **options):
    return run_satscan(path, n_simulations=0, **options)


@pytest.mark.parametrize(
    ("written", "kept_as"),
    [
        (r"C:\Users\José\My Study\X.CAS", "x.cas"),
        (r"D:\study\Data\x.cas", "data/x.cas"),
        ("/home/nobody/x.cas", "x.cas"),
        ("X.cas", "x.cas"),
    ],
)
def test_a_lost_file_is_found_beside_the_parameters(study, written, kept_as):
    result = run(study({kept_as: CASES, "s.cas": ""}, CaseFile=written))
    assert result.statistic == LLR
    if not os.path.exists(study().parent / written):  # a disk may ignore letter case
        assert f"CaseFile={written} was not found" in result.settings["satscan"]["notes"][0]
        assert "was not found" in " ".join(result.summary().split())


def test_a_relative_path_may_have_backslashes(study):
    result = run(study({"data/x.cas": CASES}, CaseFile=r"data\x.cas"))
    assert result.statistic == LLR and not result.settings["satscan"]["notes"]


def test_a_server_is_not_asked(study, monkeypatch):
    asked, isfile = [], os.path.isfile
    monkeypatch.setattr(os.path, "isfile", lambda path: asked.append(str(path)) or (
        ".invalid" not in str(path) and isfile(path)
    ))  # fmt: skip
    assert run(study(CaseFile=r"\\server.invalid\share\s.cas")).statistic == LLR
    assert asked and not any("server.invalid" in path for path in asked)


def test_one_file_does_not_stand_for_two(study):
    path = study(CaseFile=r"C:\men\s.cas", CaseFile2=r"C:\women\s.cas", PopulationFile2="s.pop")
    with pytest.raises(gc.InputError, match="already stands for"):
        run(path)


@pytest.mark.filterwarnings("ignore:.*Western Windows")
@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\r\n")])
def test_encodings_and_line_ends(study, encoding, end):
    path = study()
    for file in path.parent.iterdir():
        text = file.read_text("utf-8")
        file.write_bytes(
            (text if file == path else text.replace("a", "Añasco")).replace("\n", end).encode(encoding)
        )
    result = run(path)
    assert result.statistic == LLR and list(result.members(1)) == ["Añasco", "b"]


def test_csv_with_a_field_map(study):
    rows = "".join(f'"x; y";{line.split()[1]};{line[0]};1000\n' for line in CASES.splitlines())
    layout = {"Type": 0, "Delimiter": ";", "Grouper": '"', "Skip": 1, "FirstRowHeader": "y"}
    keys = {f"{file}-Source{k}": v for file in ("CaseFile", "PopulationFile") for k, v in layout.items()}
    keys |= {"CaseFile-SourceFieldMap": "3,2", "PopulationFile-SourceFieldMap": "3,unspecifiedPopDate,4"}
    path = study(
        {"t.csv": f"A title\nnote;n;id;people\n{rows}"}, CaseFile="t.csv", PopulationFile="t.csv", **keys
    )
    assert run(path).statistic == LLR


def test_dbase_with_one_case_a_row(study, tmp_path):
    ids = [line[0] for line in CASES.splitlines() for _ in range(int(line[2:]))]
    table = gpd.GeoDataFrame(
        {"age": 40.5, "id": ids}, geometry=gpd.points_from_xy([0] * 35, [0] * 35), crs=3857
    )
    table.to_file(tmp_path / "t.shp")
    keys = {"CaseFile__SourceType": 1, "CaseFile__SourceFieldMap": "2,oneCount"}
    assert run(study(CaseFile="t.dbf", **keys)).statistic == LLR
    with pytest.raises(gc.InputError, match="not a whole dBase"):
        run(study(**keys))


@pytest.mark.parametrize(
    ("line", "key"), [("z 5 2000", "GeographicalCoordinatesCheckType"), ("c 5 2001", "StudyPeriodCheckType")]
)
def test_cases_outside_the_study_are_an_error_or_left_out(study, line, key):
    files = {"s.cas": CASES.replace("\n", " 2000\n") + line}
    with pytest.raises(gc.InputError, match=f"line 7.*{key}=1"):
        run(study(files, PrecisionCaseTimes=1))
    result = run(study(files, PrecisionCaseTimes=1, **{key: 1}))
    assert result.statistic == LLR and "Left out" in result.summary()


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({}, {"PrecisionCaseTimes": 1}, "PrecisionCaseTimes"),
        ({"s.cas": "a 1 2000\n"}, {"PrecisionCaseTimes": 3}, "lacks a day"),
        ({"s.cas": "a 1 26/6/2000\n"}, {"PrecisionCaseTimes": 3}, "lacks a day"),
        ({"s.cas": "a 1.5\n"}, {}, "not whole"),
        ({"s.cas": "a 1 m\n", "s.pop": "a 2000 9 f\nb 2000 9 f\n"}, {}, "no such people"),
        ({"s.pop": "a 2000 9 f\nb 2000 9 f\n"}, {}, "0 covariates"),
        ({"s.geo": "a 0 0\na 1 1\n"}, {}, "other coordinates"),
        ({"s.geo": "a 0 0 0\n"}, {}, "more than two coordinates"),
        ({"s.geo": "a -106 35\n"}, {"CoordinatesType": 1}, "latitude and then"),
        ({}, {"CaseFile": "lost.cas"}, "CaseFile=lost.cas is not found"),
        ({}, {"ModelType": 1}, "no ControlFile"),
    ],
)
def test_bad_files(study, files, keys, message):
    with pytest.raises(gc.InputError, match=message):
        run(study(files, **keys))


def test_a_shapefile_gives_points_and_no_other_shapes(study, tmp_path):
    points = gpd.points_from_xy([0, 1, 2.3, 0.2, 4, 6], [0, 0.1, 0, 3, 4.5, 1])
    table = gpd.GeoDataFrame({"id": list("abcdef")}, geometry=points, crs=3857)
    table.to_file(tmp_path / "t.shp")
    keys = {"CoordinatesFile__SourceType": 2, "CoordinatesFile__SourceFieldMap": "1,shapeX,shapeY"}
    path = study(CoordinatesFile="t.shp", CoordinatesType=1, **keys)
    assert run(path).cells.geometry["b"].coords[0] == (1, 0.1)
    table.assign(geometry=table.buffer(1)).to_file(tmp_path / "t.shp")
    with pytest.raises(gc.InputError, match="not points"):
        run(path)


def test_years_of_two_digits(study):
    files = {"s.cas": CASES.replace("\n", " 85\n")}
    assert run(study(files, PrecisionCaseTimes=1, StartDate=1980, EndDate=2005)).statistic == LLR
    with pytest.raises(gc.InputError, match="century of the year 85"):
        run(study(files, PrecisionCaseTimes=1))
