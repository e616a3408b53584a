"""Repeat the study of sudden infant deaths by Gómez-Rubio, Ferrándiz and López (2003), figure by figure.

Writes to the current folder. The paper measures between county seats; so does this, through `centers`.
"""

import geopandas as gpd
import matplotlib.pyplot as plt

import geoclust as gc

counties = gc.datasets.north_carolina().set_index("county").to_crs(26718)  # UTM, as the seats are
seats = gpd.GeoSeries.from_xy(counties["x_km"] * 1000, counties["y_km"] * 1000, crs=counties.crs)
births = {"cases": "cases", "population": "population"}
overdispersed = {**births, "null": "negative_binomial", "rng": 1}


def panels(rows, columns, size):
    """Start a figure."""
    return plt.subplots(rows, columns, figsize=size, layout="constrained")


def draw_tests(number, *results):
    """Draw each test's null distribution in a row."""
    figure, axes = panels(len(results), 2, (9, 3.2 * len(results)))
    for row, result in zip(axes.reshape(-1, 2), results, strict=True):
        print(result)
        result.plot(ax=row)
    figure.savefig(f"figure_{number}.png")


smoothed = gc.empirical_bayes(counties, **births)
figure, (box, histogram) = panels(1, 2, (8, 3))
box.boxplot(smoothed.cells["smr"])
box.set(ylabel="Observed / expected", xticks=[])
histogram.hist(smoothed.cells["smr"])
histogram.set(xlabel="Observed / expected", ylabel="Counties")
figure.savefig("figure_1.png")

for kind in ("likelihood_ratio", "dean", "dean_adjusted"):
    print(gc.overdispersion_test(counties, **births, kind=kind, rng=1))

figure, axes = panels(2, 1, (9, 6))
smoothed.plot("smr", ax=axes[0], title="Relative risks")
smoothed.plot(ax=axes[1])
figure.savefig("figure_2.png")

gc.probability_map(counties, **births, null="negative_binomial").plot().figure.savefig("figure_3.png")

draw_tests(
    4, gc.chi_square_test(counties, **overdispersed), gc.potthoff_whittinghill_test(counties, **overdispersed)
)

shuffled = {**births, "values": "residual", "null": "permutation", "rng": 1}
draw_tests(5, gc.moran_test(counties, **shuffled), gc.geary_test(counties, **shuffled))

whittemore = gc.whittemore_test(counties, **overdispersed, centers=seats)
draw_tests(6, whittemore, gc.tango_test(counties, **overdispersed, centers=seats, scale="100 km"))

# The paper's figure 7 is the table of these settings.
figure, axes = panels(3, 1, (9, 9))
gc.openshaw_gam(counties, **overdispersed, centers=seats, radius="10 mi").plot("pvalue", ax=axes[0])
gc.besag_newell(counties, **overdispersed, centers=seats, k=20).plot("pvalue", ax=axes[1])
# Under the paper's null, no circle is significant once all the others are allowed for, so its map would be
# blank. The third panel has the multinomial null instead.
print(gc.scan(counties, **overdispersed, centers=seats, max_population=0.2))
scan = gc.scan(counties, **births, centers=seats, max_population=0.2, rng=1)
scan.plot("label", ax=axes[2])
best = scan.best_windows(None, per_center=True)
seats[best.loc[best["p_adj"] <= 0.05, "center"]].plot(ax=axes[2], color="black", markersize=8)
axes[2].set_title("Kulldorff and Nagarwalla: the centres of significant circles, under the multinomial null")
figure.savefig("figure_8.png")

# Anson was chosen for its high rate, so this p-value is too small. The paper warns of that too.
draw_tests(9, gc.stone_test(counties, **overdispersed, centers=seats, source="Anson"))
