"""Every analysis, in its dialog and in batch mode, on polygons and points, projected and not."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from driving import (
    CASES,
    dialog_of,
    frame_of,
    layers,
    legend,
    load,
    press_run,
    read,
    run_in_batch,
    screenshot,
)
from numpy.testing import assert_allclose
from qgis.core import NULL
from qgis.PyQt.QtCore import QUrl
from qgis.utils import iface

from geoclust._checks import collecting_warnings
from geoclust.catalogue import ANALYSES

IN_THE_DIALOG, IN_A_BATCH = ["areas", "points_lonlat"], ["areas_lonlat", "points"]
COMMON = {"cases": CASES, "population": "population", "seed": 3, "n_simulations": 19, "n_datasets": 3}
POWER = {"n_cases": 200, "methods": ["lass", "kulldorff"]}
# What an analysis needs beside those. A layer or a table is named by its key in `maps`.
NEEDED = {
    "scan": {"method": "lass", "max_radius": "80 km", "direction": "both", "select": "window"},
    "compare_scans": {"methods": ["kulldorff", "walr"]},
    "scan_values": {"value": "nonwhite", "sample_weight": "population", "direction": "both"},
    "scan_jointly": {"cases": [CASES, "nonwhite"], "population": ["population"], "max_radius": "80 km"},
    "cluster_model": {
        "max_radius": "40 km",
        "covariates": ["nonwhite"],
        "n_draws": 10,
        "chains": 1,
        "k_max": 2,
    },
    "scan_space_time": {"events": "events", "on": "county", "date": "month", "max_radius": "50 km"},
    "run_satscan": {"path": "study"},
    "probability_map": {"direction": "low"},
    "overdispersion_test": {"kind": "dean_adjusted"},
    "moran_test": {"null": "permutation"},
    "geary_test": {"values": "residual"},
    "tango_test": {"scale": ["20 km", "50 km"]},
    "one_sided_tango_test": {"scale": ["50 km"]},
    "stone_test": {"source": shapely.Point(-80.1, 35)},
    "besag_newell": {"k": 15},
    "openshaw_gam": {"radius": "20 mi", "step": "20 km"},
    "power_map": {**POWER, "cluster_population": 9000, "relative_risk": 3},
    "selection_bias": POWER,
    "power_study": {**POWER, "scenarios": "planted"},
}


def settings(analysis, maps, map_name):
    """Return the form's parameters, and the library's result for them."""
    gdf = read(maps[map_name]) if analysis.takes("gdf") else None
    values = {
        name: value
        for name, value in (COMMON | NEEDED.get(analysis.name, {})).items()
        if name in analysis.options
    }
    parameters = {"INPUT": maps[map_name]} if analysis.takes("gdf") else {}
    for name, value in values.items():
        option = analysis.options[name]
        if option.kind in ("layer", "table"):
            value, values[name] = maps[value], gpd.read_file(maps[value])
        elif option.kind == "file":
            value = values[name] = maps[value]
        elif option.kind == "place":
            values[name] = gpd.GeoSeries([value], crs=4326).to_crs(gdf.crs)[0]
            value = f"{value.x},{value.y} [EPSG:4326]"
        elif option.many and option.kind not in ("column", "choice"):
            value = "; ".join(value)
        parameters[name.upper()] = value
    with collecting_warnings():
        return parameters, analysis.run(gdf, values)


def check(analysis, result, main, outlines):
    tables = result._layers()
    expected = next(iter(tables.values())).select_dtypes("number")
    if main.isSpatial():
        found = frame_of(main)
        assert found.crs == result.cells.crs
        assert_allclose(found[expected.columns].astype(float), expected.astype(float), rtol=1e-6, atol=1e-12)
        assert len(legend(main)) > 1
    else:
        found = [
            [np.nan if row[name] == NULL else row[name] for name in expected] for row in main.getFeatures()
        ]
        assert_allclose(found, expected)
    if analysis.outlines:
        found, expected = frame_of(outlines), tables[analysis.outlines]
        assert found["n_cells"].tolist() == expected["n_cells"].tolist()
        assert_allclose(found.bounds, expected.bounds)


@pytest.mark.parametrize("name", ANALYSES)
def test_the_dialog_gives_the_librarys_result(name, maps, tmp_path):
    analysis = ANALYSES[name]
    for map_name in IN_THE_DIALOG:
        parameters, result = settings(analysis, maps, map_name)
        given, first = load(maps[map_name]), map_name == IN_THE_DIALOG[0]
        report = {"REPORT": str(tmp_path / "report.html") if first else None}
        with dialog_of(name, parameters | report) as dialog:
            if first:
                screenshot(dialog, f"{name}-dialog")
            log = press_run(dialog)
            assert "Execution completed" in log, log
            assert all(f"'{method}'" in log for method in parameters.get("METHODS", []))  # for the history
            for number in analysis.numbers:
                assert dialog.results()[number.upper()] == pytest.approx(getattr(result, number))
            if first:
                screenshot(dialog, f"{name}-log")
                page = Path(QUrl(dialog.algorithm().helpUrl()).toLocalFile()).read_text("utf-8")
                assert all(f"<code>{key}</code>" in page for key in parameters)
                assert (tmp_path / "report.html").stat().st_size > 300
        *outlines, main = layers()[: 1 + bool(analysis.outlines)]
        check(analysis, result, main, *outlines or [None])
        assert main is not given and main.name().startswith(f"{map_name}: " * analysis.takes("gdf"))
        if first or analysis.outlines:
            screenshot(iface.mainWindow(), f"{name}-{map_name}")
        given.project().clear()


@pytest.mark.parametrize("name", ANALYSES)
def test_batch_mode(name, maps, tmp_path):
    analysis, rows, results = ANALYSES[name], [], []
    for map_name in IN_A_BATCH:
        parameters, result = settings(analysis, maps, map_name)
        outputs = dict.fromkeys(["OUTPUT", analysis.outlines.upper()], str(tmp_path / f"{map_name}.gpkg"))
        rows.append(parameters | outputs)
        results.append(result)
    log = run_in_batch(name, rows)
    assert log.count("correctly executed") == len(IN_A_BATCH), log
    for map_name, result in zip(IN_A_BATCH, results, strict=True):
        *outlines, main = [layer for layer in layers() if f"{map_name}.gpkg" in layer.source()]
        check(analysis, result, main, *outlines or [None])
