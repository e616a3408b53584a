"""Redraw the figures of Gangnon and Clayton (2003). Writes to the current folder.

The shipped map has 281 census tracts, which are coarser than the paper's 790 cells. The paper's three
areas appear, but much less surely, as the tracts' own variation explains more.
"""

import matplotlib.pyplot as plt
import scipy.stats

import geoclust as gc

tracts = gc.datasets.new_york().set_index("tract")
fit = gc.cluster_model(tracts, "cases", population="population", max_radius="20 km", rng=1)
print(fit.summary())
none, one, three = (fit.given(k) for k in (0, 1, 3))

figure, axes = plt.subplots(4, 2, figsize=(13, 18), layout="constrained")
fit.plot("rate", ax=axes[0, 0], outlines=False, title="1. Observed rates")
one.plot("prior", ax=axes[0, 1], outlines=False, title="2. Prior membership of one cluster")
# The paper's "uniform" prior on k acts as Poisson(1), and its "geometric" one as Poisson(0.5).
fit.plot("k", ax=axes[1, 0], title="3. Number of clusters")
halved = fit.reweight(scipy.stats.poisson(0.5)).k_posterior
axes[1, 0].plot(halved.index + 0.2, halved, "ko", label="posterior under Poisson(0.5)")
axes[1, 0].legend(frameon=False)
three.plot("cluster_rr", ax=axes[1, 1], title="4. Risk due to clusters, k = 3")
three.plot("posterior", ax=axes[2, 0], title="5. Membership, k = 3")
fit.plot("posterior", ax=axes[2, 1], title="6. Membership, any k")
none.plot("post_rate", ax=axes[3, 0], outlines=False, title="7. Posterior rates, k = 0")
three.plot("post_rate", ax=axes[3, 1], title="8. Posterior rates, k = 3")
figure.savefig("cluster_model.png", dpi=80)
fit.plot("trace").figure.savefig("traces.png", dpi=100)
