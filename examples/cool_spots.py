"""Draw Lin and Zhang's curves: how often Tango's test and its one-sided form reject, near hot and cool spots.

Writes cool_spots.png to the current folder. The argument is the number of data sets for each point: 200 by
default, and 10,000 in the paper.
"""

import sys

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np

import geoclust as gc

N_DATASETS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
RATE, STRENGTHS = 1e-4, np.linspace(0, 1, 6)
# Each spot's middle, and whether it is hot (1) or cool (-1)
LAYOUTS = {
    "One hot spot": {50: 1},
    "Two hot spots": {33: 1, 67: 1},
    "Three hot spots": {25: 1, 50: 1, 75: 1},
    "One cool spot": {50: -1},
    "Two cool spots": {33: -1, 67: -1},
    "Three cool spots": {25: -1, 50: -1, 75: -1},
    "One hot, one cool": {33: 1, 67: -1},
    "Two hot, one cool": {25: 1, 50: -1, 75: 1},
    "One hot, two cool": {25: -1, 50: 1, 75: -1},
}

rng, x = np.random.default_rng(1), np.arange(1, 101)
line = gpd.GeoDataFrame({"people": rng.gamma(1e4, 10, 100).round()}, geometry=gpd.points_from_xy(x, 0 * x))


def rejects(risk):
    """Simulate a data set, and test it in both ways. As in the paper's curves, there is one replacement."""
    cases = rng.poisson(RATE * line["people"] * risk)
    cool = gc.one_sided_counts(line, cases, population="people", background=RATE, rng=rng)
    tests = [
        gc.tango_test(line, counts, population="people", scale=1, n_simulations=0) for counts in (cases, cool)
    ]
    return [test.asymptotic_pvalue <= 0.05 for test in tests]


figure, axes = plt.subplots(3, 3, figsize=(10, 8), sharex=True, sharey=True, layout="constrained")
for ax, (name, spots) in zip(axes.flat, LAYOUTS.items(), strict=True):
    shape = sum(sign * np.maximum(1 - np.abs(x - middle) / 6, 0) for middle, sign in spots.items())
    rates = [
        np.mean([rejects(1 + strength * shape) for _ in range(N_DATASETS)], axis=0) for strength in STRENGTHS
    ]
    ax.plot(STRENGTHS, rates, "o-", label=["Tango's test", "one-sided, for low rates"])
    ax.axhline(0.05, color="grey", linestyle=":")
    ax.set_title(name)
axes[0, 0].legend(frameon=False)
figure.supxlabel("Change in risk at the middle of a spot")
figure.supylabel("Share rejected at the 5% level")
figure.savefig("cool_spots.png")
