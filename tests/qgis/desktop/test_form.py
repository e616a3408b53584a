"""What the form takes, and what it says."""

import re

import pandas as pd
import processing
import pytest
from driving import (
    CASES,
    basics,
    dialog_of,
    frame_of,
    layers,
    load,
    log_of,
    press_run,
    read,
    run_in_dialog,
    screenshot,
)
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox, QProgressBar

import geoclust as gc

# Each parameter of the first release's scan, with a value as a script of that time gives it
RELEASED = {
    "CASES": CASES, "POPULATION": "population", "EXPECTED": None, "METHOD": "lass", "DIRECTION": "both",
    "MAX_RADIUS": "90 km", "MAX_POPULATION": 0.3, "N_SIMULATIONS": 99, "SEED": 7, "ALPHA": 0.1,
    "MODEL": "poisson", "BASELINE": None, "NULL": "default", "MIN_CASES": 3, "PRIOR": "uniform",
    "RESCALE": False, "MISSING": "drop", "WORKERS": 1, "WINDOWS": "ellipses", "PENALTY": 1, "FLEXIBLE_K": 10,
    "FLEXIBLE_ALPHA": None,
}  # fmt: skip


def run(name, parameters):
    return processing.run(f"geoclust:{name}", {"OUTPUT": "TEMPORARY_OUTPUT"} | parameters)


def test_released_parameters_work_in_scripts_and_saved_models(maps, tmp_path):
    result = gc.scan(
        read(maps["areas"]), CASES, population="population", method="lass", direction="both",
        max_radius="90 km", max_population=0.3, n_simulations=99, rng=7, alpha=0.1, min_cases=3,
        prior="uniform", rescale=False, windows=gc.Ellipses(1),
    )  # fmt: skip
    parameters = RELEASED | {"INPUT": maps["areas"]}
    assert frame_of(run("scan", parameters)["OUTPUT"])["p_adj"].tolist() == result.cells["p_adj"].tolist()

    saved, child = QgsProcessingModelAlgorithm("model"), QgsProcessingModelChildAlgorithm("geoclust:scan")
    child.setChildId("scan")
    for key, value in parameters.items():
        child.addParameterSources(key, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    saved.addChildAlgorithm(child)
    model = QgsProcessingModelAlgorithm()
    assert saved.toFile(str(tmp_path / "m.model3")) and model.fromFile(str(tmp_path / "m.model3"))
    # Opened in the designer and closed with OK, it is the same model.
    dialog = ModelerParametersDialog(child.algorithm().create(), model, "scan")
    dialog.resize(700, 900)
    dialog.show()
    screenshot(dialog, "model")
    assert any(box.currentText().startswith("LASS") for box in dialog.findChildren(QComboBox))
    model.setChildAlgorithm(dialog.createAlgorithm())
    dialog.close()
    found = processing.run(model, {})["CHILD_RESULTS"]["scan"]
    assert (found["STATISTIC"], found["PVALUE"]) == (pytest.approx(result.statistic), result.pvalue)


def test_other_released_forms_of_values(maps):
    gdf, options = read(maps["areas"]), {"population": "population", "rng": 3}
    found = run("tango_test", basics(maps["areas"], SCALE="20 km;50 km", SEED=3.0, N_SIMULATIONS="99"))
    assert (
        found["PVALUE"]
        == gc.tango_test(gdf, CASES, scale=["20 km", "50 km"], n_simulations=99, **options).pvalue
    )
    bayes = {
        "PRECISION_PRIOR": "2, 0.1",
        "COVARIATES": "nonwhite",
        "SOURCES": maps["planted"],
        "N_DRAWS": 10,
        "CHAINS": 1,
    }
    with pytest.warns(UserWarning, match="converged"):
        result = gc.cluster_model(
            gdf, CASES, precision_prior=(2, 0.1), covariates=["nonwhite"], n_draws=10, chains=1,
            sources=list(read(maps["planted"]).geometry), **options,
        )  # fmt: skip
    found = frame_of(run("cluster_model", basics(maps["areas"], **bayes))["OUTPUT"])
    assert found["post_rr"].tolist() == pytest.approx(result.cells["post_rr"].tolist())


def test_the_dialog_is_readable(maps):
    load(maps["areas"])
    with dialog_of("scan") as dialog:
        wrappers = dialog.mainWidget().wrappers
        assert wrappers["MODEL"].widget.isVisible()
        assert wrappers["MISSING"].widget.currentText() == "Stop and say where"
        assert dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).isVisible()
    for algorithm in QgsApplication.processingRegistry().providerById("geoclust").algorithms():
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions()), algorithm.name()


def test_no_field_is_taken_for_the_cases(maps, tmp_path):
    layer = load(maps["areas"])
    with dialog_of("scan") as dialog:
        assert not dialog.mainWidget().wrappers["CASES"].parameterValue()
        press_run(dialog)
        assert "Cases" in dialog.messageBar().currentItem().text()
    assert layers() == [layer]
    with pytest.raises(QgsProcessingException, match="only numbers the features"):
        run("scan", basics(maps["areas"], CASES="fid"))
    read(maps["areas"]).rename(columns={CASES: "Cases"}).to_file(tmp_path / "named.gpkg")
    with dialog_of("scan", {"INPUT": load(str(tmp_path / "named.gpkg"))}) as dialog:
        assert dialog.mainWidget().wrappers["CASES"].parameterValue() == "Cases"


def test_the_seed_of_a_report_repeats_the_run(maps, tmp_path):
    parameters = basics(maps["areas"], SEED=None, N_SIMULATIONS=999, REPORT=str(tmp_path / "report.html"))
    seed = re.search(r"“Seed” = (\d+)", run_in_dialog("scan", parameters))[1]
    assert seed in (tmp_path / "report.html").read_text("utf-8").replace(",", "")
    first = frame_of(layers()[1])["p_adj"].tolist()
    assert seed in run_in_dialog("scan", parameters | {"SEED": seed, "REPORT": None})
    assert frame_of(layers()[1])["p_adj"].tolist() == first
    assert (
        frame_of(run("scan", parameters | {"SEED": int(seed), "REPORT": None})["OUTPUT"])["p_adj"].tolist()
        == first
    )


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"SEED": "1.5"}, "“Seed” must be a whole number"),
        ({"SEED": "-1"}, "“Seed” must be a whole number"),
        ({"ALPHA": 2}, "“Significance level” must be a fraction"),
        ({"MAX_RADIUS": "20", "INPUT": "areas_lonlat"}, "“Largest radius”"),
        ({"EXPECTED": "nonwhite"}, "“Expected cases”"),
        ({"WINDOWS": "flexible", "FLEXIBLE_ALPHA": 3}, "“Restriction of flexible windows” must be"),
    ],
)
def test_an_error_names_the_field(changes, said, maps):
    log = run_in_dialog("scan", basics(None, **changes) | {"INPUT": maps[changes.get("INPUT", "areas")]})
    assert said in log
    assert "Traceback" not in log and not layers()


def test_the_remedy_for_a_missing_value_names_the_area_and_the_choice(maps, tmp_path):
    gdf = read(maps["areas"])
    gdf.loc[gdf["county"] == "Union", "population"] = None
    gdf.to_file(tmp_path / "gap.gpkg", index=False)
    with dialog_of("scan", basics(str(tmp_path / "gap.gpkg"), NAMES="county")) as dialog:
        log = press_run(dialog)
        assert "Union" in log and "“Missing values” = “Leave those rows out”" in log, log
        dialog.mainWidget().wrappers["MISSING"].widget.setCurrentText("Leave those rows out")
        assert "Anson" in press_run(dialog)
    assert frame_of(layers()[1])["smr"].isna().sum() == 1


def test_names_may_repeat_or_lack_and_change_no_result(maps, tmp_path):
    gdf = read(maps["areas"])
    gdf["name"] = gdf["county"].where(gdf["county"] < "M", "Same").where(gdf["county"] > "C")
    gdf.to_file(tmp_path / "names.gpkg", index=False)
    plain, named = (
        run("scan", basics(str(tmp_path / "names.gpkg"), NAMES=names, CLUSTERS="TEMPORARY_OUTPUT"))
        for names in (None, "name")
    )
    pd.testing.assert_frame_equal(frame_of(plain["OUTPUT"]), frame_of(named["OUTPUT"]))
    first = frame_of(plain["CLUSTERS"])["center"].iloc[0]
    assert frame_of(named["CLUSTERS"])["center"].iloc[0] == f"Same (feature {first})"


def test_the_report_names_areas_and_hides_small_counts(maps, tmp_path):
    def report(**more):
        run("scan", basics(maps["areas"], MAX_RADIUS="10 km", REPORT=str(tmp_path / "r.html"), **more))
        return re.sub('<svg.*?</svg>|base64,[^"]*', "", (tmp_path / "r.html").read_text("utf-8"), flags=re.S)

    assert "Anson" not in report()
    named = report(NAMES="county", TITLE="Deaths <1 year")
    assert "Anson" in named and "Deaths &lt;1 year" in named and "15 cases" in named
    assert "15 cases" not in report(NAMES="county", HIDE_BELOW=20)


def test_an_idle_field_draws_a_warning(maps):
    log = run_in_dialog("scan", basics(maps["areas"], PENALTY=1, REPORT=None))
    assert "“Penalty on long ellipses” has no effect without “Shape of the windows” = “Ellipses”" in log
    assert len(layers()) == 2


def test_cancel(maps):
    with dialog_of("scan", basics(maps["areas"], N_SIMULATIONS=10**6, METHOD="walr")) as dialog:
        bar = dialog.findChild(QProgressBar, "progressBar")
        press_run(dialog, lambda: bar.value() > 0 and dialog.cancelButton().click())
        assert "Execution completed" not in log_of(dialog)
    assert not layers()
