"""The interactive map, in a real browser. $LEAFLET_DIR is the folder of the npm package leaflet."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from maps_for_tests import random_map

import geoclust as gc

pytest.importorskip("folium")
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
NAME = "<img src=x onerror=\"document.title='run'\"></script>{{ 7*7 }}`${1}` & \\u0041"

# Hovers over each shape, and writes down what the page then shows.
PROBE = """<script>
const tips = [], paths = [...document.querySelectorAll("path.leaflet-interactive")];
for (const path of paths) {
  const box = path.getBoundingClientRect();
  path.dispatchEvent(new MouseEvent("mouseover", {bubbles: true, clientX: box.x, clientY: box.y}));
  tips.push([...document.querySelectorAll(".leaflet-tooltip")].pop().innerText);
  path.dispatchEvent(new MouseEvent("mouseout", {bubbles: true}));
}
const seen = {
  tips, fills: paths.map(path => path.getAttribute("fill")),
  images: document.querySelectorAll("img[src=x]").length,
  width: Math.max(...paths.map(path => path.getBoundingClientRect().width)), text: document.body.innerText,
};
const note = {id: "seen", textContent: JSON.stringify(seen)};
document.body.appendChild(Object.assign(document.createElement("pre"), note));
</script>"""


def browse(page, folder):
    if not (BROWSER and os.environ.get("LEAFLET_DIR")):
        pytest.skip("needs Chromium, and $LEAFLET_DIR")
    local = Path(os.environ["LEAFLET_DIR"]).resolve().as_uri()
    text = re.sub(r"https://[^\"]*/leaflet@[\d.]+", local, page.get_root().render())
    assert not re.search(r'(src|href)="http', text)
    (folder / "map.html").write_text(text + PROBE, encoding="utf-8")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *flags, "--window-size=1000,700", "--dump-dom", (folder / "map.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    return json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', dom, re.DOTALL)[1]))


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
