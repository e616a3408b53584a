"""The plugin's zip, unpacked into a fresh profile of a real QGIS."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.cli import main

needs_qgis = pytest.mark.skipif(importlib.util.find_spec("qgis") is None, reason="QGIS is not installed")
pytestmark = pytest.mark.xdist_group("qgis")
CASES = 'décès "d\'enfants"'
RUNS = [
    *(
        ("scan", {"method": method, "max_radius": "80 km"})
        for method in ("kulldorff", "lass", "lalrs", "walr", "walrs")
    ),
    ("scan", {"model": "bernoulli", "direction": "both", "prior": "nonwhite", "max_population": 0.1}),
    ("cluster_model", {"max_radius": "50 km", "covariates": ["nonwhite"], "n_draws": 10, "chains": 1}),
    ("besag_newell", {"k": 20}),
    ("openshaw_gam", {"radius": "10 mi", "null": "negative_binomial"}),
    ("overdispersion_test", {"kind": "dean_adjusted"}),
    ("chi_square_test", {}),
    ("potthoff_whittinghill_test", {}),
    ("moran_test", {"null": "permutation"}),
    ("geary_test", {"values": "residual"}),
    ("whittemore_test", {}),
    ("tango_test", {"scale": "50 km"}),
    ("one_sided_tango_test", {"scale": "50 km", "n_simulations": 50}),
    ("stone_test", {"source": shapely.Point(-80.1, 35)}),
    ("empirical_bayes", {}),
    ("probability_map", {"direction": "low"}),
]


@pytest.fixture(scope="module")
def counties():
    return gc.datasets.north_carolina().rename(columns={"cases": CASES}).assign(SMR=1)


@pytest.fixture(scope="module")
def home(tmp_path_factory, counties):
    home = tmp_path_factory.mktemp("home")
    assert main(["qgis-plugin", str(home / "geoclust.zip")]) == 0
    zipfile.ZipFile(home / "geoclust.zip").extractall(profile(home) / "python" / "plugins")
    counties.to_file(home / "nc.gpkg")
    return home


def profile(home):
    return home / "QGIS" / "QGIS3" / "profiles" / "default"


def launch(home, *command, **more):
    environment = {
        key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "GEOCLUST_BACKEND")
    }
    environment |= dict.fromkeys(["HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"], str(home))
    environment |= {"QT_QPA_PLATFORM": "offscreen", "PROFILE": str(profile(home)), **more}
    done = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def host(home, **jobs):
    (home / "jobs.json").write_text(json.dumps(jobs))
    done = launch(home, sys.executable, Path(__file__).with_name("host.py"), "jobs.json")
    assert "Traceback" not in done.stderr
    return json.loads((home / "jobs.json").read_text())


def job(name, cancel=False, **parameters):
    basics = {
        "INPUT": "nc.gpkg",
        "CASES": CASES,
        "POPULATION": "population",
        "SEED": 3,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    given = {
        key.upper(): f"{v.x},{v.y} [EPSG:4267]" if key == "source" else v for key, v in parameters.items()
    }
    return {"name": f"geoclust:{name}", "parameters": basics | given, "cancel": cancel}


def test_the_zip(home):
    names = zipfile.ZipFile(home / "geoclust.zip").namelist()
    assert {name.split("/")[0] for name in names} == {"geoclust_qgis"}
    for name in (
        "metadata.txt",
        "__init__.py",
        "LICENSE",
        "lib/geoclust/scanning/api.py",
        "lib/geoclust/data/new_york.gpkg",
    ):
        assert f"geoclust_qgis/{name}" in names


@needs_qgis
@pytest.mark.filterwarnings("ignore:The chains have not converged")
def test_every_algorithm_gives_the_librarys_result(home, counties):
    def outputs(number):
        return {
            key: str(home / f"{key}{number}.{'html' if key == 'report' else 'gpkg'}")
            for key in ("output", "clusters", "circles", "report")
        }

    answers = host(home, runs=[job(name, **options, **outputs(n)) for n, (name, options) in enumerate(RUNS)])
    assert str(profile(home)) in answers["source"]
    assert not answers["numba"]
    assert set(answers["help"]) == {name for name, _ in RUNS}
    assert all(len(text) > 200 for text in answers["help"].values())
    for (name, options), run in zip(RUNS, answers["runs"], strict=True):
        assert run["ok"], run["log"]
        seed = {} if name in ("empirical_bayes", "probability_map") else {"rng": 3}
        result, outputs = (
            getattr(gc, name)(
                counties.set_axis(range(1, 101)), CASES, population="population", **options, **seed
            ),
            run["results"],
        )
        cells, own = (
            gpd.read_file(outputs["OUTPUT"]),
            result.cells[result._own_columns()].select_dtypes("number"),
        )
        assert_allclose(cells[own.columns], own, rtol=1e-7, atol=1e-12, err_msg=name)
        assert (cells[CASES].tolist(), cells["SMR_in"].sum(), cells.crs) == (
            counties[CASES].tolist(),
            100,
            counties.crs,
        )
        assert outputs.get("PVALUE") == pytest.approx(getattr(result, "pvalue", None))
        assert run["renderers"]["OUTPUT"] == "graduatedSymbol"
        for layer in {"clusters", "circles"} & result._layers().keys():
            assert (
                gpd.read_file(outputs[layer.upper()])["n_cells"].tolist()
                == getattr(result, layer)["n_cells"].tolist()
            )
            assert run["renderers"][layer.upper()] == "RuleRenderer"
        assert "cases in 100 cells" in Path(outputs["REPORT"]).read_text()
        assert ("not converged" in run["log"]) == (name == "cluster_model")


@needs_qgis
def test_cancel_bad_input_other_windows_and_a_model(home, counties):
    runs = [
        job("scan", cancel=True, n_simulations=10**6, method="walr"),
        job("scan", max_radius="20"),
        job("scan", cases="county"),
        job("scan", windows="flexible", flexible_k=5),
    ]
    answers = host(home, runs=runs, model=job("scan", max_radius="5 km")["parameters"])
    cancelled, no_unit, text, flexible = answers["runs"]
    assert not cancelled["ok"]
    assert 0 < cancelled["progress"] < 50
    assert "has no unit" in no_unit["log"]
    assert "is missing or not a number" in text["log"]
    assert not any("Traceback" in run["log"] for run in answers["runs"])
    options = {"population": "population", "rng": 3}
    assert flexible["results"]["STATISTIC"] == pytest.approx(
        gc.scan(counties, CASES, windows=gc.Flexible(5), **options).statistic
    )
    assert answers["model"] == gc.scan(counties, CASES, max_radius="5 km", **options).pvalue


@needs_qgis
def test_a_missing_dependency_gives_the_command(home):
    answers = host(home, hide=["geopandas"], runs=[{"name": "geoclust:install", "parameters": {}}])
    assert f"{sys.prefix}/bin/python" in answers["help"]["install"]
    assert '-m pip install "geopandas>=0.14" "numpy==' in answers["runs"][0]["log"]


@needs_qgis
def test_the_compiled_path_is_a_setting(home, counties):
    if importlib.util.find_spec("numba") is None:
        pytest.skip("numba is not installed")
    answers = host(home, compiled=True, runs=[job("scan", max_radius="5 km")])
    host(home)  # switches it off again
    assert answers["numba"]
    result = gc.scan(counties, CASES, population="population", max_radius="5 km", rng=3)
    assert answers["runs"][0]["results"]["PVALUE"] == result.pvalue


@pytest.mark.skipif(
    not (shutil.which("qgis_process") and importlib.util.find_spec("qgis")), reason="QGIS is not installed"
)
def test_qgis_process(home, counties):
    packages = {"PYTHONPATH": sysconfig.get_path("purelib"), "PATH": f"{sys.base_prefix}/bin:{os.defpath}"}
    # Debian's script of that name passes the program a flag that it does not know.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    launch(home, program, "plugins", "enable", "geoclust_qgis", **packages)
    parameters = job("scan", method="lass", max_radius="60 km", output="process.gpkg")["parameters"]
    launch(
        home,
        program,
        "run",
        "geoclust:scan",
        "--",
        *(f"{k}={v}" for k, v in parameters.items()),
        **packages,
    )
    result = gc.scan(counties, CASES, population="population", method="lass", max_radius="60 km", rng=3)
    assert_allclose(
        gpd.read_file(home / "process.gpkg")[["p_adj", "posterior"]], result.cells[["p_adj", "posterior"]]
    )
