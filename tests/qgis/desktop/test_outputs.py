"""Where the layers go, and how they look when they come back."""

import shutil

import geopandas as gpd
import pandas as pd
import processing
import pytest
from driving import (
    CASES,
    basics,
    dialog_of,
    frame_of,
    layers,
    legend,
    load,
    press_run,
    read,
    run_in_dialog,
    screenshot,
)
from qgis.core import QgsProcessingException, QgsRenderContext, QgsVectorLayer

import geoclust as gc


def colours(layer):
    """Return how each feature is outlined and filled; nothing if it is not drawn."""
    context, renderer, found = QgsRenderContext(), layer.renderer().clone(), []
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found.append(
            [symbol.symbolLayer(0).properties() for symbol in renderer.symbolsForFeature(feature, context)]
        )
    renderer.stopRender(context)
    return found


@pytest.mark.parametrize("map_name", ["areas", "points_lonlat"])
@pytest.mark.parametrize("writer", ["toolbox", "to_file"])
def test_one_geopackage_keeps_both_layers_and_their_styles(writer, map_name, maps, tmp_path):
    path = str(tmp_path / "it's both.gpkg")
    result = gc.scan(
        read(maps[map_name]), CASES, population="population", n_simulations=99, rng=3, max_radius="30 km"
    )
    for _ in range(2):  # the second run replaces the first
        if writer == "to_file":
            result.to_file(path)
        else:
            processing.run(
                "geoclust:scan", basics(maps[map_name], MAX_RADIUS="30 km", OUTPUT=path, CLUSTERS=path)
            )
    cells, clusters = (QgsVectorLayer(f"{path}|layername={name}") for name in ("cells", "clusters"))
    assert (cells.featureCount(), clusters.featureCount()) == (24, len(result.clusters))
    assert "p ≤ 0.05" in legend(cells)[0] and all(colours(cells))
    significant = (result.clusters["pvalue"] <= 0.05).tolist()
    assert significant[0] and not significant[-1]
    assert colours(clusters)[0] and colours(clusters)[0] != colours(clusters)[-1]


def test_files_of_their_own_keep_their_styles_and_order(maps, tmp_path):
    cells, clusters = str(tmp_path / "z.gpkg"), str(tmp_path / "a.gpkg")
    load(maps["areas"])
    run_in_dialog("scan", basics(maps["areas"], METHOD="lass", OUTPUT=cells, CLUSTERS=clusters, REPORT=None))
    top, below, _ = layers()
    assert top.name() == "areas: LASS, clusters" and below.name().startswith("areas: LASS")
    assert (legend(QgsVectorLayer(cells)), legend(QgsVectorLayer(clusters))) == (legend(below), legend(top))


def test_a_named_layer_and_the_input_survive_an_output_to_their_file(maps, tmp_path):
    path = shutil.copy(maps["areas"], str(tmp_path / "all.gpkg"))
    named = f"ogr:dbname='{path}' table=\"mine\" (geom)"
    processing.run("geoclust:scan", basics(maps["areas"], OUTPUT=named, CLUSTERS=path))
    processing.run("geoclust:empirical_bayes", basics(f"{path}|layername=areas", OUTPUT=path))
    assert [len(gpd.read_file(path, layer=name)) for name in ("areas", "mine", "cells")] == [24] * 3
    assert "pvalue" in gpd.read_file(path, layer="clusters")


@pytest.mark.parametrize("place", ["{}/one.shp", "ogr:dbname='{}/one.gpkg' table=\"same\" (geom)"])
def test_outputs_that_would_replace_each_other_are_refused(place, maps, tmp_path):
    with pytest.raises(QgsProcessingException, match="“Cells” and “Clusters” would replace each other"):
        processing.run(
            "geoclust:scan",
            basics(maps["areas"], **dict.fromkeys(["OUTPUT", "CLUSTERS"], place.format(tmp_path))),
        )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("second_table", [False, True])
def test_standardising_a_table(second_table, maps, tmp_path):
    areas = read(maps["areas"])
    young = pd.DataFrame({"code": areas["fips"], "age": "young", "n": areas["population"], "d": areas[CASES]})
    old = young.assign(age="old", n=areas["nonwhite"].rank() * 100, d=7)
    pd.concat([old[::-1], young]).to_csv(tmp_path / "deaths.csv", index=False)
    parameters = {
        "INPUT": load(maps["areas"]),
        "BOUNDARIES_ON": "fips",
        "TABLE": load(str(tmp_path / "deaths.csv")),
    }
    parameters |= {"ON": "code", "CASES": "d", "POPULATION": "n", "STRATA": ["age"]}
    if second_table:
        parameters |= {"POPULATION": None, "POPULATION_FILE": parameters["TABLE"], "POPULATION_COLUMN": "n"}
    with dialog_of("standardise", parameters) as dialog:
        screenshot(dialog, "standardise-dialog")
        assert "Execution completed" in (log := press_run(dialog)), log
    found = frame_of(layers()[0])
    expected = sum(part["n"] * part["d"].sum() / part["n"].sum() for part in (young, old))
    assert found["expected"].tolist() == pytest.approx(expected.tolist())
    assert found["cases"].tolist() == (areas[CASES] + 7).tolist()
    assert found["population_in"].tolist() == areas["population"].tolist()
    scan = {"INPUT": layers()[0], "CASES": "cases", "EXPECTED": "expected", "OUTPUT": "TEMPORARY_OUTPUT"}
    assert processing.run("geoclust:scan", scan)["STATISTIC"] > 0
