"""Input as analysts have it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from maps_for_tests import ANSWERS, assert_same, points, random_map
from numpy.testing import assert_allclose

import geoclust as gc


def scan(gdf, cases="cases", **options):
    return gc.scan(gdf, cases, **{"population": "population", "n_simulations": 99, "rng": 1, **options})


@pytest.fixture
def gdf():
    return random_map(1).set_axis([f"r{i}" for i in range(20)])


INDEXES = {
    "unsorted": pd.Index(np.arange(20)[::-1] * 3),
    "repeated": pd.Index(["a", "b"] * 10, name="side"),
    "multi": pd.MultiIndex.from_product([["x", "y"], range(10)], names=["county", "tract"]),
    "dates": pd.date_range("2020-01-01", periods=20),
    "categories": pd.CategoricalIndex(list("abcd") * 5),
    "gaps": pd.Index([np.nan, *range(19)]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_any_index_and_geometry_name(gdf, index, tmp_path):
    other = gdf.set_axis(index).rename_geometry("shape")
    before = other.copy()
    result, plain = scan(other), scan(gdf)
    assert_same(plain, result)
    assert_geodataframe_equal(other, before)
    assert_geodataframe_equal(result.cells[other.columns], before)
    assert result.members(1).equals(index[gdf.index.isin(plain.members(1))])
    assert "most likely cluster" in result.summary()
    result.to_file(tmp_path / "out.gpkg")
    assert len(gpd.read_file(tmp_path / "out.gpkg", layer="cells")) == 20


def test_columns_series_and_arrays(gdf):
    assert_same(scan(gdf), scan(gdf, gdf["cases"].iloc[::-1], population=gdf["population"].tolist()))
    with pytest.raises(gc.InputError, match="unique index"):
        scan(gdf.set_axis(["a", "b"] * 10), gdf["cases"].set_axis(["b", "a"] * 10))


@pytest.mark.parametrize(
    "dtype",
    ["Int64", "Float32", "int8", "uint8", "float32", "str", "string", "object", "category", "int64[pyarrow]"],
)
def test_any_type_of_number(gdf, dtype):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    assert_same(scan(gdf), scan(gdf.astype({"cases": dtype, "population": dtype})), rtol=0)


def test_input_columns_with_a_result_name_are_kept(gdf):
    given = gdf.assign(SMR=1, smr_in=2, label="mine").rename_geometry("Prior")
    cells = scan(given).cells
    assert cells[["SMR_in_in", "smr_in", "label_in"]].iloc[0].tolist() == [1, 2, "mine"]
    assert cells.geometry.name == "Prior_in"
    assert_allclose(scan(cells).cells[ANSWERS], cells[ANSWERS])


def test_the_words_for_priors_win_over_columns(gdf):
    assert_same(scan(gdf.assign(area=gdf["weight"]), prior="area"), scan(gdf))


def test_expected_counts(gdf):
    expected = gdf["population"] * gdf["cases"].sum() / gdf["population"].sum()
    plain = scan(gdf)
    assert_same(plain, scan(gdf, population=None, expected=expected * 1.005))
    with pytest.warns(UserWarning, match="multiplied by 0.5") as caught:
        assert_same(plain, scan(gdf, population=None, expected=expected * 2))
    assert caught[0].filename == __file__
    as_given = scan(gdf, population=None, expected=expected * 2, rescale=False)
    assert_same(plain, as_given, columns=["p_adj", "posterior", "post_rr"])
    assert_allclose(as_given.cells["smr"], plain.cells["smr"] / 2)
    assert_allclose(
        as_given.clusters[["expected", "rel_risk"]], plain.clusters[["expected", "rel_risk"]] * [2, 1]
    )


def test_one_subject_a_row_equals_the_grouped_table(gdf):
    subjects = gdf.loc[gdf.index.repeat(gdf["population"])]
    is_case = subjects.groupby(level=0).cumcount().to_numpy() < subjects["cases"].to_numpy()
    single, grouped = (
        scan(subjects, is_case, population=None, model="bernoulli"),
        scan(gdf, model="bernoulli"),
    )
    assert_allclose(single.null_distribution, grouped.null_distribution)
    assert_allclose(single.cells["posterior"], grouped.cells["posterior"][subjects.index])
    assert single.cells["observed"].tolist() == is_case.tolist()


@pytest.mark.parametrize("layout", ["points", "squares"])
def test_rows_with_one_centre_are_one_cell(layout):
    gdf = random_map(2, 16, layout)
    first = gdf.assign(cases=gdf["cases"] // 3, population=gdf["population"] // 2)
    second = gdf.assign(
        cases=gdf["cases"] - first["cases"], population=gdf["population"] - first["population"]
    )
    split = pd.concat([first[:5], second[:5], gdf[5:]])
    result, whole = scan(split, method="walrs"), scan(gdf, method="walrs")
    assert_same(result, whole, split.index, columns=ANSWERS[3:])
    assert result.cells["observed"].tolist() == split["cases"].tolist()


def test_no_people_and_no_cases(gdf):
    gdf.loc["r3", ["cases", "population"]] = 0
    row = scan(gdf).cells.loc["r3"]
    assert np.isnan(row["smr"])
    assert row["expected"] == 0
    assert row["prior"] > 0


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("cases", np.nan),
        ("cases", "<5"),
        ("cases", ""),
        ("population", None),
        ("geometry", None),
        ("geometry", shapely.Point()),
    ],
)
def test_missing_values(gdf, column, value):
    broken = gdf.astype({"cases": object, "population": object})
    broken.loc["r7", column] = value
    with pytest.raises(gc.InputError, match=r"'r7'.*missing=\"drop\""):
        scan(broken)
    result = scan(broken, missing="drop")
    assert_same(scan(gdf.drop("r7")), result, gdf.index.drop("r7"))
    assert result.cells.loc["r7", ANSWERS[:-1]].isna().all()
    assert result.cells.loc["r7", ["cluster", "label"]].tolist() == [0, "no data"]
    assert "Left out for missing values: 1 row" in " ".join(result.summary().split())


@pytest.mark.parametrize(
    ("column", "value", "options", "message"),
    [
        ("population", 0, {}, "'population' is zero where there are cases, in row 'r0'"),
        ("cases", -1, {}, "'cases' is negative or infinite in row 'r0'"),
        ("cases", -99, {"missing": "drop"}, "negative"),
        ("population", np.inf, {}, "'population' is negative or infinite"),
        ("population", "1,234", {"missing": "drop"}, "thousands separators"),
        ("cases", 500, {"model": "bernoulli"}, "more cases than subjects in row 'r0'"),
        ("cases", 1.5, {"model": "bernoulli"}, "not a whole number"),
        ("cases", 1e10, {}, "the limit is"),
        ("baseline", 1, {"model": "bernoulli", "baseline": "baseline"}, "strictly between 0 and 1"),
        ("weight", -1, {"prior": "weight"}, "'weight' is negative"),
    ],
)
def test_bad_values(gdf, column, value, options, message):
    gdf[column] = [value, *gdf[column][1:]]
    with pytest.raises(gc.InputError, match=message):
        scan(gdf, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cases": "case"}, "Did you mean 'cases'"),
        ({"cases": None}, "cases is None"),
        ({"cases": [1, 2]}, "each of the 20 rows"),
        ({"cases": np.zeros(20)}, "no cases"),
        ({"cases": pd.Series(range(20))}, "shares no index label"),
        ({"population": None}, "exactly one of"),
        ({"expected": "population"}, "exactly one of"),
        ({"baseline": "baseline"}, "bernoulli"),
        ({"model": "bernoulli", "cases": "population"}, "Every subject is a case"),
        ({"model": "bernoulli", "null": "poisson"}, "does not apply"),
        ({"model": "normal"}, "model must be"),
        ({"method": "satscan"}, "method must be"),
        ({"direction": "up"}, "direction must be"),
        ({"missing": "fill"}, "missing must be"),
        ({"null": "permutation"}, "cannot swap"),
        ({"null": "normal"}, "null must be"),
        ({"max_population": 50}, "fraction"),
        ({"max_population": 1e-4}, "No window fits"),
        ({"max_radius": 0}, "above zero"),
        ({"max_radius": "-3 km"}, "above zero"),
        ({"max_radius": "3 leagues"}, "not a distance"),
        ({"max_radius": "3 km"}, "no CRS"),
        ({"min_cases": -1}, "min_cases"),
        ({"n_simulations": 9.5}, "n_simulations"),
        ({"alpha": 0}, "alpha"),
        ({"rescale": "False"}, "True or False"),
        ({"rng": -1}, "rng"),
        ({"workers": 0}, "workers"),
        ({"executor": 4}, "executor"),
        ({"progress": "yes"}, "progress"),
        ({"prior": "uniformm"}, "not a column"),
        ({"prior": np.zeros(20)}, "prior is zero"),
        ({"centers": "cases"}, "no geometry"),
        ({"boundary": shapely.box(0, 0, 5, 5)}, "outside the boundary"),
        ({"boundary": shapely.Point(0, 0)}, "enclose an area"),
    ],
)
def test_bad_arguments(gdf, options, message):
    with pytest.raises(gc.InputError, match=message):
        scan(gdf, **options)


def test_maps_that_cannot_be_scanned(gdf):
    for bad, message in [
        (gdf[:1], "only one cell"),
        (gdf[:0], "no rows"),
        (pd.DataFrame(gdf), "must be a GeoDataFrame"),
        (gdf.set_geometry(gdf.translate(0, 100)).set_crs(4326), "impossible longitude or latitude"),
    ]:
        with pytest.raises(gc.InputError, match=message):
            scan(bad)
    with pytest.raises(gc.InputError, match="has no unit"):
        scan(gdf.set_crs(4326), max_radius=0.5)
    with pytest.raises(gc.InputError, match="methods must list"):
        gc.compare_scans(gdf, "cases", population="population", methods=["lass", "gam"])


@pytest.mark.parametrize("max_radius", [None, 0.5])
def test_too_many_windows(max_radius):
    x, y = np.random.default_rng(1).random((2, 200_000))
    with pytest.raises(gc.InputError, match="lower max_radius"):
        scan(points(x, y, cases=np.ones(len(x)), population=10), max_radius=max_radius)


def test_two_cells():
    result = scan(points([0, 1], [0, 0], cases=[9, 1], population=[5, 5]))
    assert result.n_windows == 2
    assert result.statistic == pytest.approx(9 * np.log(9 / 5) + np.log(1 / 5))
