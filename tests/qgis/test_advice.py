"""What the plugin says on systems that CI's QGIS cannot be. This needs no QGIS."""

import importlib
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pytest

import geoclust


@pytest.fixture
def libraries(monkeypatch):
    """Import the module without its package's own code, which needs QGIS."""
    package = ModuleType("plugin_top")
    package.__path__ = [str(Path(geoclust.__file__).parent / "qgis" / "plugin")]
    monkeypatch.setitem(sys.modules, "plugin_top", package)
    return importlib.import_module("plugin_top.libraries")


def advice_with(libraries, monkeypatch, **changes):
    def imported(package):
        found = changes.get(package, "99.0")
        if isinstance(found, Exception):
            raise found
        return SimpleNamespace(__version__=found)

    monkeypatch.setattr(libraries.linking, "import_apart", imported)
    return libraries.load_libraries()


def test_all_is_well(libraries, monkeypatch):
    assert advice_with(libraries, monkeypatch, fiona=ModuleNotFoundError()) is None


def test_an_old_python_is_not_told_to_upgrade_numpy(libraries, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 9, 5))
        advice = advice_with(libraries, patch, numpy="1.20.1")
    assert "needs Python 3.11 or later, and this QGIS has 3.9" in advice.text
    assert not advice.command


def test_numpy_keeps_its_major_version(libraries, monkeypatch):
    command = advice_with(libraries, monkeypatch, numpy="1.23.5", pyproj="3.4.1").command
    assert command.endswith('"numpy~=1.24" "pyproj==3.4.1"')


@pytest.mark.parametrize(
    ("replaced", "command"), [(True, "pip uninstall --yes"), (False, '--upgrade "scipy')]
)
def test_a_package_that_does_not_load(replaced, command, libraries, monkeypatch):
    monkeypatch.setattr(libraries, "_numpy_was_replaced", lambda: replaced)
    advice = advice_with(libraries, monkeypatch, scipy=ValueError("numpy.dtype size changed"))
    assert "scipy is installed but does not load (numpy.dtype size changed)" in advice.text
    assert command in advice.command


@pytest.mark.parametrize(
    ("name", "release"),
    [("libgeos.so.3.11.1", (3, 11)), ("libgdal-253d.so.38.3.12.4", (3, 12)), ("libproj.so.25", ())],
)
def test_a_librarys_release(name, release, libraries):
    assert libraries.linking._version(name, r"\.so") == release
