import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent

os.environ.setdefault("GEOCLUST_BACKEND", "numba")  # or the path would depend on the order of the tests
os.environ["MPLBACKEND"] = "agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run in parallel already

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data are not in ../shared/data")
    return folder


@pytest.fixture(params=["numba", "numpy"])
def backend(request, monkeypatch):
    monkeypatch.setenv("GEOCLUST_BACKEND", request.param)
    return request.param


def pytest_collection_modifyitems(items):
    """A generated map may rightly draw these warnings, and Hypothesis's examples vary with the modules."""
    earned = (
        "The finding does not hold|Most rows have more cases|.*but single cells|.*unlike its other values"
    )
    for item in items:
        if getattr(getattr(item, "obj", None), "is_hypothesis_test", False):
            item.add_marker(pytest.mark.filterwarnings(f"ignore:{earned}"))
