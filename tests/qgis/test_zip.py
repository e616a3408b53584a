"""The plugin's zip, against the rules of QGIS's plugin repository. This needs no QGIS."""

import ast
import configparser
import io
import zipfile

import pytest
from matplotlib import image

from geoclust.cli import main

PUBLISHER = {
    "email": "maps@example.org",
    "homepage": "https://example.org/manual%20pages",
    "repository": "https://example.org/code",
    "tracker": "https://example.org/faults",
}


def build(folder, **publisher):
    flags = [part for name, text in publisher.items() for part in (f"--{name}", text)]
    assert main(["qgis-plugin", str(folder / "plugin.zip"), *flags]) == 0
    with zipfile.ZipFile(folder / "plugin.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    parser = configparser.ConfigParser()
    parser.optionxform = str
    parser.read_string(files["geoclust_qgis/metadata.txt"].decode())
    return files, dict(parser["general"])


def test_it_can_be_published(tmp_path, capsys):
    files, metadata = build(tmp_path, **PUBLISHER)
    assert "To publish" not in capsys.readouterr().out
    assert all(metadata[key] for key in "name description version qgisMinimumVersion author about".split())
    assert metadata.items() >= PUBLISHER.items()
    assert image.imread(io.BytesIO(files[f"geoclust_qgis/{metadata['icon']}"])).std() > 0.1
    assert (tmp_path / "plugin.zip").stat().st_size < 25e6
    assert all(name.startswith("geoclust_qgis/") for name in files)
    assert not [name for name in files if any(part in name for part in ("..", "/.", ".pyc", "__pycache__"))]
    for name in ("__init__.py", "LICENSE", "lib/geoclust/scanning/api.py", "lib/geoclust/data/new_york.gpkg"):
        assert f"geoclust_qgis/{name}" in files


def test_no_address_is_invented_and_an_old_python_can_read_the_top(tmp_path, capsys):
    files, metadata = build(tmp_path)
    assert not metadata.keys() & PUBLISHER.keys()
    assert "build it with --email, --homepage, --repository, --tracker" in capsys.readouterr().out
    top = [text for name, text in files.items() if name.count("/") == 1 and name.endswith(".py")]
    assert len(top) == 4
    for text in top:
        ast.parse(text, feature_version=(3, 7))


@pytest.mark.parametrize(
    ("flag", "text"),
    [("--email", "me"), ("--tracker", "example.org"), ("--author", "a/b"), ("--author", "a\nb=c")],
)
def test_what_the_repository_would_refuse(flag, text, tmp_path, capsys):
    assert main(["qgis-plugin", str(tmp_path / "plugin.zip"), flag, text]) == 2
    assert f"{flag} must be" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
