"""The interactive map, in a real browser. $LEAFLET_DIR is the folder of the npm package leaflet."""

import os
import re
from pathlib import Path

import pytest
from maps_for_tests import random_map
from reading_reports import HOSTILE as NAME
from reading_reports import probed

import geoclust as gc

pytest.importorskip("folium")

# Hovers over each shape, and writes down what the page then shows.
PROBE = """
const tips = [], paths = [...document.querySelectorAll("path.leaflet-interactive")];
for (const path of paths) {
  const box = path.getBoundingClientRect();
  path.dispatchEvent(new MouseEvent("mouseover", {bubbles: true, clientX: box.x, clientY: box.y}));
  tips.push([...document.querySelectorAll(".leaflet-tooltip")].pop().innerText);
  path.dispatchEvent(new MouseEvent("mouseout", {bubbles: true}));
}
const seen = {
  tips, fills: paths.map(path => path.getAttribute("fill")),
  numbers: [...document.querySelectorAll(".number")].map(pin => pin.innerText.trim()),
  images: document.querySelectorAll("img[src=x]").length,
  width: Math.max(...paths.map(path => path.getBoundingClientRect().width)), text: document.body.innerText,
};
"""


def browse(page, folder):
    if not os.environ.get("LEAFLET_DIR"):
        pytest.skip("needs $LEAFLET_DIR")
    local = Path(os.environ["LEAFLET_DIR"]).resolve().as_uri()
    text = re.sub(r"https://[^\"]*/leaflet@[\d.]+", local, page.get_root().render())
    assert not re.search(r'(src|href)="http', text)
    return probed(text, PROBE, folder)


@pytest.mark.slow
def test_without_a_network_it_says_why(tmp_path):
    result = gc.empirical_bayes(random_map(1), "cases", population="population")
    # A file that is missing fails to load as Leaflet does without a network.
    text = re.sub(r'(src|href)="https://[^"]*"', r'\1="missing"', result.explore().get_root().render())
    assert "there is no network" in probed(text, "const seen = document.body.innerText;", tmp_path)


def test_backgrounds():
    result = gc.empirical_bayes(gc.datasets.north_carolina()[:40], "cases", population="population")
    assert "World_Light_Gray" in result.explore().get_root().render()
    assert "openstreetmap.org/{z}" in result.explore(basemap="OpenStreetMap").get_root().render()
    assert "tileLayer" not in result.explore(basemap="none").get_root().render()
    with pytest.raises(gc.InputError, match="Esri.WorldTopoMap"):
        result.explore(basemap="nowhere")


@pytest.mark.slow
def test_tooltips_clusters_and_a_name_that_is_html(tmp_path):
    counties = gc.datasets.north_carolina().set_index("county").rename(index={"Anson": NAME})
    result = gc.scan(counties, "cases", population="population", max_population=0.01, rng=1)
    seen = browse(result.explore("smr", basemap=None), tmp_path)
    cell, cluster = (tip for tip in seen["tips"] if NAME in tip)
    assert "smr: 4.73" in cell
    assert cluster.strip().startswith("cluster 1")
    assert len(seen["tips"]) == 100 + result.cells["cluster"].max()
    assert (
        seen["fills"][seen["tips"].index(cell)] == result._classes("smr", result.cells["smr"], 1).colours[-1]
    )
    assert seen["images"] == 0
    assert seen["numbers"] == [str(n + 1) for n in range(result.cells["cluster"].max())]
    assert "cannot be drawn" not in seen["text"]
    assert all(word in seen["text"] for word in ("Observed / expected", "Clusters", "Kulldorff's scan"))


@pytest.mark.slow
def test_points_without_a_crs(tmp_path):
    result = gc.empirical_bayes(random_map(1), "cases", population="population")
    seen = browse(result.explore(tooltip=["population"]), tmp_path)
    assert len(seen["tips"]) == 20
    assert all("population: " in tip and "smr" not in tip for tip in seen["tips"])
    assert 50 < seen["width"] < 700


def test_the_page_holds_only_the_results_columns():
    result = gc.scan(random_map(1).assign(patient="Confidential"), "cases", population="population")
    assert "Confidential" not in result.explore().get_root().render()
