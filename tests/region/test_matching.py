"""Values and weights land on their own rows, and advice about missing ones leads to the right answer."""

import numpy as np
import pandas as pd
import pytest
from libpysal import graph, weights
from maps_for_tests import squares

import geoclust as gc


def observed(gdf, cases, **options):
    return gc.probability_map(gdf, cases, population="population", **options).cells["observed"].tolist()


@pytest.fixture
def gdf():
    return squares().assign(area=np.arange(1, 65), half=np.arange(64) // 32).sample(frac=1, random_state=0)


@pytest.mark.parametrize("write", [int, float, str, "{:05d}".format])
@pytest.mark.parametrize("index", [None, "area", "text"])
def test_a_series_named_like_a_column_is_matched_on_it(gdf, write, index):
    cases = pd.Series(gdf["cases"].to_numpy(), pd.Index(map(write, gdf["area"]), name="AREA")).sort_index()
    gdf = gdf.assign(text=gdf.index.astype(str)).set_index(index) if index else gdf
    assert observed(gdf, cases) == gdf["cases"].tolist()


def test_several_key_columns(gdf):
    cases = gdf.astype({"area": str}).groupby(["half", "area"])["cases"].sum()
    assert observed(gdf, cases) == gdf["cases"].tolist()


@pytest.mark.parametrize("missing", ["raise", "drop", "zero"])
def test_codes_are_never_matched_to_row_numbers(gdf, missing):
    by_code = gdf.set_index("area")["cases"]
    for frame in (gdf, gdf.sort_index(), gdf[gdf["half"] == 1]):
        with pytest.raises(gc.InputError, match="[Rr]ename"):
            observed(frame, by_code.rename_axis("code"), missing=missing)
    with pytest.raises(gc.InputError, match="rename_axis"):
        observed(gdf, by_code.rename_axis(None), missing=missing)
    with pytest.raises(gc.InputError, match="has row numbers"):
        observed(gdf.set_index("area"), by_code.reset_index(drop=True), missing=missing)
    with pytest.raises(gc.InputError, match="count more than once"):
        observed(gdf, gdf.groupby("half")["cases"].sum(), missing=missing)


def test_no_message_advises_matching_by_position(gdf):
    with pytest.raises(gc.InputError, match="shares no index label") as caught:
        observed(gdf, pd.Series(1, [f"a{i}" for i in range(64)]))
    assert "to_numpy" not in str(caught.value)


@pytest.mark.parametrize("empty", [np.nan, None, "", " ", "-", "–"])
def test_empty_cases_may_be_zero(gdf, empty):
    cases = [empty, *gdf["cases"][1:]]
    with pytest.raises(
        gc.InputError, match=r'had no cases, pass missing="zero".*unknown, pass missing="drop"'
    ):
        observed(gdf, cases)
    assert observed(gdf, cases, missing="zero") == [0, *cases[1:]]
    with pytest.raises(gc.InputError, match="only to the cases"):
        observed(gdf.assign(population=cases), "cases", missing="zero")


@pytest.mark.parametrize("mark", ["<5", "N/A", "..", "*", "Suppressed", "--"])
def test_marks_are_not_zero(gdf, mark):
    with pytest.raises(gc.InputError, match="are not 0"):
        observed(gdf, [mark, *gdf["cases"][1:]], missing="zero")


@pytest.mark.parametrize("missing", ["raise", "drop", "zero"])
@pytest.mark.parametrize("status", [["case", "control"], [1, "Control"], ["Y", "N"], ["ill", "well"]])
def test_words_for_cases_and_controls_are_never_dropped(gdf, status, missing):
    with pytest.raises(gc.InputError, match="Give 1 for a case and 0 for a control") as caught:
        gc.scan(gdf, status * 32, model="bernoulli", missing=missing)
    assert "missing=" not in str(caught.value)


BUILDERS = {
    "queen": lambda gdf, by_label: weights.Queen.from_dataframe(gdf, use_index=by_label),
    "nearest": lambda gdf, by_label: graph.Graph.build_distance_band(
        gdf.centroid if by_label else gdf.centroid.reset_index(drop=True), 2100
    ),
}


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("by_label", [True, False])
@pytest.mark.parametrize("order", ["shuffled", "two swapped", "filtered", "tiny", "codes"])
def test_weights_are_read_as_they_were_built(gdf, build, by_label, order):
    gdf = {
        "shuffled": gdf,
        "two swapped": gdf.loc[[9, *range(1, 9), 0, *range(10, 64)]],
        "filtered": gdf[gdf["half"] == 1],
        "tiny": gdf.loc[[2, 0, 4, 1, 3, 5, 7, 6]],
        "codes": gdf.set_index("area"),
    }[order]
    plain = gdf.reset_index(drop=True)
    found, right = (
        gc.moran_test(frame, "cases", population="population", weights=w, n_simulations=0).statistic
        for frame, w in ((gdf, build(gdf, by_label)), (plain, build(plain, True)))
    )
    assert found == pytest.approx(right)


def test_weights_that_the_geometry_cannot_settle_warn(gdf):
    anyone = weights.W({i: [(i * 27 + 5) % 64, (i * 11 + 30) % 64] for i in range(64)}, silence_warnings=True)
    right = gc.moran_test(gdf.sort_index(), "cases", population="population", weights=anyone, n_simulations=0)
    with pytest.warns(UserWarning, match="read as the index"):
        found = gc.moran_test(gdf, "cases", population="population", weights=anyone, n_simulations=0)
    assert found.statistic == right.statistic


@pytest.mark.parametrize("missing", ["raise", "drop", "zero"])
def test_a_misspelt_label_loses_no_cases(gdf, missing):
    cases = gdf.set_index("area")["cases"]
    with pytest.raises(gc.InputError, match=r"has cases for 99, which the map lacks.*the map's 7"):
        observed(gdf, cases.rename({7: 99}), missing=missing)
    assert observed(gdf[:9], cases, missing=missing) == gdf["cases"][:9].tolist()


def test_counts_from_a_spatial_join(gdf):
    cases = gdf.set_geometry(gdf.centroid)[["geometry"]][:5].sjoin(gdf).groupby("index_right").size()
    assert observed(gdf, cases, missing="zero") == [1] * 5 + [0] * 59


def test_two_numberings_with_different_names(gdf):
    with pytest.warns(UserWarning, match="named 'code'.*named 'area'"):
        observed(gdf.set_index("area"), gdf.set_index("area")["cases"].rename_axis("code"))
