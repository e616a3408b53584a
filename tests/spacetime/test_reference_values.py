"""The runs of SaTScan 10.3.2 in spacetime.json."""

import json
import math

import geopandas as gpd
import pandas as pd
import pytest

import geoclust as gc

SAME = (
    "start end model prospective temporal_only direction max_population min_cases weekday time_trend".split()
)


def run(folder, reference):
    def read(part):
        path = folder / f"{reference['data']}_{part}.csv"
        return pd.read_csv(path, dtype={"place": str}) if path.exists() else None

    events, places = read("cases"), read("places").set_index("place")
    places = gpd.GeoDataFrame(
        geometry=gpd.points_from_xy(places["lon"], places["lat"]), index=places.index, crs=4326
    )
    options = {name: reference[name] for name in [*SAME, "spatial_adjustment"]}
    if "controls_where" in reference:
        control = events.eval(reference["controls_where"])
        events = events.assign(controls=events["cases"] * control, cases=events["cases"] * ~control)
        options["controls"] = "controls"
    if reference["model"] == "poisson":
        options["population"] = (
            [1000] * len(places) if "equal_population" in reference else read("population")
        )
    (n, unit), longest = reference["interval"], reference["max_duration"]
    return gc.scan_space_time(
        places,
        "cases",
        events=events,
        on="place",
        date="date",
        strata=reference["covariates"],
        interval=f"{n} {unit}",
        max_duration=longest if isinstance(longest, float) else f"{longest} {unit}",
        min_duration=f"{reference['min_duration']} {unit}",
        max_radius=reference["max_radius"] and f"{reference['max_radius']} km",
        overlap={"no_overlap": "none", "no_centres": "no_centers"}[reference["secondary"]],
        rng=1,
        **options,
    )


@pytest.mark.parametrize("number", range(17))
def test_satscan(shared, number):
    references = list(json.loads((shared / "spacetime.json").read_text()).values())
    assert len(references) == 17
    reference = references[number]
    result = run(shared, reference)
    for n, cluster in enumerate(reference["clusters"], start=1):
        ours = result.clusters.loc[n]
        assert sorted(result.members(n)) == (cluster["members"] or sorted(result.cells.index))
        assert [str(ours[name].date()) for name in ("start", "end")] == [cluster["start"], cluster["end"]]
        assert ours["observed"] == cluster["observed"]
        assert ours["llr"] == pytest.approx(cluster["llr"], abs=2e-6)
        for name in ("expected", "rel_risk"):
            assert cluster[name] is None or ours[name] == pytest.approx(cluster[name], abs=0.006)
        if "p-values do not bind" not in reference.get("note", ""):
            p = (ours["pvalue"] + cluster["pvalue"]) / 2
            assert abs(ours["pvalue"] - cluster["pvalue"]) <= 4 * math.sqrt(2 * p * (1 - p) / 999)
        if reference["prospective"]:
            theirs = cluster["recurrence_days"] * cluster["pvalue"]  # whole days
            assert ours["recurrence"] * ours["pvalue"] == pytest.approx(theirs, abs=0.51)
