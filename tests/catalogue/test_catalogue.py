"""The catalogue, against the functions that it describes."""

import inspect
import pydoc

import pytest

import geoclust as gc
from geoclust._messages import Mention
from geoclust.catalogue import ANALYSES, Analysis, Option
from geoclust.catalogue.options import OPTIONS

# Objects that only a program can give
PYTHON_ONLY = {"gdf", "radius_prior", "centers", "weights", "local_test", "executor", "progress"}


@pytest.mark.parametrize("name", ANALYSES)
def test_every_argument_is_offered(name):
    analysis = ANALYSES[name]
    assert analysis.function is getattr(gc, name)
    offered = {option.argument for option in analysis.options.values()}
    assert set(inspect.signature(analysis.function).parameters) - offered <= PYTHON_ONLY
    for option in analysis.options.values():
        assert option.label[0].isupper() and option.help.endswith(".")
        assert not option.choices or option.default in (None, *option.choices)
    labels = [option.label for option in analysis.options.values()]
    assert len(set(labels)) == len(labels)  # a dialog's messages name its fields by these


def test_the_windows_defaults_are_the_librarys():
    for name in ("penalty", "start_angle"):
        assert OPTIONS[name].default == inspect.signature(gc.Ellipses).parameters[name].default
    assert OPTIONS["flexible_k"].default == inspect.signature(gc.Flexible).parameters["k"].default


def test_the_accessors_methods_show():
    accessor = gc.datasets.north_carolina().geoclust
    names = {name for name, analysis in ANALYSES.items() if analysis.takes("gdf") and analysis.has_cells}
    assert {name for name in dir(accessor) if not name.startswith("_")} == names
    text = pydoc.plain(pydoc.render_doc(accessor))
    assert all(f"{name}(" in text for name in names)
    assert "max_radius" in inspect.signature(accessor.scan).parameters


def test_a_message_finds_the_option_for_its_argument():
    found = [ANALYSES["scan"].option_for(Mention(name, None, name)) for name in ("rng", "windows", "centers")]
    assert found == ["seed", "windows", None]


def test_only_what_was_set_is_passed_on():
    def analysis(gdf, *, alpha=0.05, rng=None, span=0.5):
        return alpha, rng, span

    span = Option("duration", "Span", "How long.")
    entry = Analysis(analysis, "Title", "Group", own={"span": span})
    assert list(entry.options) == ["span", "alpha", "seed"]
    assert entry.run("map", {"seed": 0, "span": span.from_text("0.2")}) == (0.05, 0, 0.2)
    assert entry.run("map", {"span": span.from_text("3 days")}) == (0.05, None, "3 days")
