"""SaTScan's line format."""

import pytest
from files_for_tests import saved
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.io.paths import collecting_reads

PLACES = '"New Ash" 42.1 -76\nb 42.3 -76.2\n'
PEOPLE = '"New Ash" 2020 900 1\n"New Ash" 2020 100 2\nb 2020 100 1\nb 2020 400 2\n'


def read(folder, cases, people=PEOPLE, places=PLACES, crs=4326):
    saved(folder, places, "s.geo"), saved(folder, people, "s.pop")
    return gc.read(saved(folder, cases, "s.cas"), crs=crs)


@pytest.mark.parametrize("date", ["", "2020", "2020/3/1", "3/1/2020", "77"])
@pytest.mark.parametrize("extra", ["", "2", "9.5 x"])
def test_covariates_follow_the_date(tmp_path, date, extra):
    lines = [('"New Ash"', 1, 1), ('"New Ash"', 3, 2), ("b", 7, 2)]
    cases = "".join(f"{place} {n} {date} {age} {extra}\n" for place, n, age in lines)
    if (date, extra) == ("", "2"):
        with pytest.raises(gc.InputError, match="a date or the first covariate"):
            read(tmp_path, cases)
        return
    with pytest.warns(UserWarning, match="covariates") as said:
        assert_allclose(read(tmp_path, cases)["expected"], [2.9, 8.1])
    assert ["ignored" in str(warning.message) for warning in said] == [False] + [True] * bool(extra)


def test_ignored_fields_and_unknown_strata(tmp_path):
    plain = '"New Ash" 2020 900\nb 2020 500\n'
    with collecting_reads() as reads:
        assert read(tmp_path, "b 1 2020/1/2\nb 2 2020/1/3\n", plain)["cases"].tolist() == [0, 3]
    assert sorted(source.path.name for source in reads) == ["s.cas", "s.geo", "s.pop"]
    with pytest.warns(UserWarning, match="field 3.*ignored.*-6.5"):
        read(tmp_path, "b 1 -6.5\n", plain)
    with pytest.raises(gc.InputError, match="line 2: the covariates are '3'"):
        read(tmp_path, "b 1 2020 1\nb 1 2020 3\n")


def test_the_latitude_comes_first(tmp_path):
    with pytest.warns(UserWarning, match='crs="EPSG:4326".*set afterwards would swap'):
        read(tmp_path, "b 1\n", "b 2020 5\n", crs=None)
    with pytest.raises(gc.InputError, match="must have the latitude first"):
        read(tmp_path, "b 1\n", "b 2020 5\n", places="b -122.4 37.7\n")
