"""Run the code in the README, the manual and the examples. CI does; the plain test command leaves it out."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import geoclust as gc

ROOT = Path(__file__).parents[2]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if re.search("```(python|sh)", page.read_text())
]
SMALLER = {"cool_spots.py": ["3"], "river.py": ["3"]}


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    text = page.read_text()
    run([sys.executable, "-c", "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))], tmp_path)
    for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL):
        if "pip install" not in block:  # .ci/run does that itself
            run(["bash", "-ec", block], tmp_path)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.name)
def test_example(script, tmp_path):
    run([sys.executable, script, *SMALLER.get(script.name, [])], tmp_path)
    assert any(path.suffix in (".png", ".pdf") for path in tmp_path.rglob("*"))


def test_notebook(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", [])
    ]
    assert (kinds.count("image/png"), kinds.count("text/html")) == (3, 3)


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"::: geoclust\.(\w+)", (ROOT / "docs" / "reference.md").read_text())
    assert set(listed) - {"qgis"} == set(gc.__all__) - {"__version__"}
