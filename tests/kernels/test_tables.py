"""The compiled averages make and read their tables in several ways. NumPy evaluates every ratio plainly."""

import os
import subprocess
import sys
from decimal import Decimal

import geopandas as gpd
import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.kernels.formulas import STRIDE
from geoclust.kernels.layout import LANES
from geoclust.models.poisson import PoissonLikelihood


def test_growth_follows_its_definition():
    total = 300
    growth = PoissonLikelihood(1.0, True, False, 0.0).growth(np.full(LANES, float(total)))
    h = [Decimal(o**o * (total - o) ** (total - o)) for o in range(total + 1)]
    assert_allclose(growth.near[1 : total + 1], [float(h[o + 1] / h[o]) for o in range(total)], rtol=1e-14)
    far = [float(h[o + STRIDE] / h[o]) for o in range(total + 1 - STRIDE)]
    assert_allclose(growth.far[: len(far)], far, rtol=1e-13)


def uneven_map(total):
    """Populations differ a millionfold, so some windows expect next to none of the cases."""
    rng = np.random.default_rng(total)
    people = np.ceil(10 ** rng.uniform(3, 9, 37))
    columns = {"people": people, "cases": rng.multinomial(total, people / people.sum())}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*rng.integers(0, 9, (2, 37))))


def averages(total, **options):
    methods = ["walr", "walrs", "lalrs"]
    cap = 1 if total < 1e6 else 0.99  # or rounding leaves few digits of the cases expected outside a window
    options = {"max_population": cap, "n_simulations": 128, "rng": 1, "methods": methods} | options
    results = gc.compare_scans(uneven_map(total), "cases", population="people", **options)
    return np.array([results[method].null_distribution for method in methods])


# Tables of one page, of several, too long for registers, too long to grow, and past the model's own tables
@pytest.mark.parametrize("total", [3, 90, 9_000, 90_000, 900_000, 9_000_000])
@pytest.mark.parametrize(
    "options",
    [
        {"direction": "high"},
        {"direction": "low"},
        {"direction": "both", "min_cases": 0},
        {"direction": "both", "min_cases": 30},
        {"direction": "both", "min_rr": 1.02, "max_rr": 0.9},
        {"direction": "low", "null": "poisson"},
    ],
)
def test_every_kind_of_table(monkeypatch, total, options):
    found = []
    for name in ("numba", "numpy"):
        monkeypatch.setenv("GEOCLUST_BACKEND", name)
        found.append(averages(total, **options))
    assert_allclose(*found, rtol=1e-10, atol=1e-10)


@pytest.mark.slow
def test_a_processor_without_avx_512(tmp_path):
    code = (
        f"import runpy, numpy; averages = runpy.run_path({__file__!r})['averages']\n"
        f"numpy.save({str(tmp_path / 'found')!r}, averages(9_000, direction='both'))"
    )
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path), "GEOCLUST_BACKEND": "numba"}
    subprocess.run([sys.executable, "-c", code], env=os.environ | generic, check=True)
    assert_allclose(
        np.load(tmp_path / "found.npy"), averages(9_000, direction="both"), rtol=1e-12, atol=1e-12
    )
