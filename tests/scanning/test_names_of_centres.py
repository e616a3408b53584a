"""What a summary calls a cluster's centre."""

import geoclust as gc


def test_a_grids_point_keeps_its_own_label():
    counties = gc.datasets.north_carolina()
    grid = counties.to_crs(32119).centroid.iloc[::-1].reset_index(drop=True)
    result = gc.scan(counties, "cases", population="population", grid=grid, n_simulations=99, rng=1)
    assert result._named("county").clusters["center"].equals(result.clusters["center"])
    plain = gc.scan(counties, "cases", population="population", n_simulations=99, rng=1)
    names = counties["county"][plain.clusters["center"]]
    assert plain._named("county").clusters["center"].tolist() == names.tolist()
