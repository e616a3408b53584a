"""Workbooks out."""

import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest
from maps_for_tests import random_map
from numpy.testing import assert_allclose

import geoclust as gc
from geoclust.io import excel_writing
from geoclust.io.writing import write_result
from geoclust.results.files import Writable

openpyxl = pytest.importorskip("openpyxl")
DATA = {"population": "population", "n_simulations": 99, "rng": 1}


def written(tmp_path, **columns):
    write_result(tmp_path / "out.xlsx", {"cells": pd.DataFrame(columns)}, {})
    return openpyxl.load_workbook(tmp_path / "out.xlsx")


@pytest.mark.parametrize("labels", [None, [f"{n:05}" for n in range(20)]])
def test_a_scan(tmp_path, labels):
    result = gc.scan(random_map(1) if labels is None else random_map(1).set_axis(labels), "cases", **DATA)
    result.to_file(tmp_path / "out.xlsx")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, dtype=object)
    assert list(sheets) == ["clusters", "members", "cells", "settings"]
    assert sheets["cells"]["index"].tolist() == result.cells.index.tolist()
    assert_allclose(sheets["clusters"]["llr"].astype(float), result.clusters["llr"], rtol=1e-15)
    assert sheets["members"].groupby("cluster")["index"].agg(list).to_dict() == {
        n: result.members(n).tolist() for n in result.clusters.index
    }
    settings = sheets["settings"].set_index("name")["value"]
    assert settings[["pvalue", "seed", "version"]].tolist() == [result.pvalue, 1, gc.__version__]


def test_a_comparison_and_a_result_without_clusters(tmp_path):
    results = gc.compare_scans(random_map(1), "cases", methods=["lass", "walr"], **DATA)
    results.to_file(tmp_path / "out.xlsx")
    members = pd.read_excel(tmp_path / "out.xlsx", sheet_name="members")
    assert members.query("method == 'walr' and cluster == 1")["index"].tolist() == list(
        results["walr"].members(1)
    )
    gc.chi_square_test(random_map(1), "cases", **DATA).to_file(tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames == ["cells", "settings"]


def test_members_of_overlapping_clusters_with_two_labels():
    class Overlapping(Writable):
        cells = pd.DataFrame(
            index=pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["cluster", "id"])
        )
        clusters = pd.DataFrame(index=[1, 2])

        def members(self, n):
            return self.cells.index[n - 1 : n + 1]

    assert Overlapping()._members_table().to_dict("list") == {
        "cluster": [1, 1, 2, 2],
        "cluster_": ["a", "a", "a", "b"],
        "id": [1, 2, 2, 1],
    }


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "#N/A", "007", "1E5", " x ", "@SUM(A1)", "a\nb", "Łódź 🙂", "a\x1b\r\uffff", "_x0041_"]
    cells = list(written(tmp_path, **{"=name": texts})["cells"]["A"])
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells[:-2]] == ["=name", *texts[:-2]]
    with zipfile.ZipFile(tmp_path / "out.xlsx") as archive:
        xml = "".join(archive.read(name).decode() for name in archive.namelist())
    assert "<f>" not in xml
    assert ">a_x001B__x000D__xFFFF_<" in xml
    assert ">_x005F_x0041_<" in xml


def test_values_that_excel_would_change(tmp_path):
    sheet = written(
        tmp_path,
        code=[10**17 + 1, 5],
        ratio=[np.inf, np.nan],
        day=[datetime.date(2024, 2, 29), datetime.date(1854, 8, 31)],
        zoned=pd.to_datetime(["2024-03-01 12:00", None], utc=True),
        flag=pd.array([True, None]),
    )["cells"]
    assert list(sheet.values)[1:] == [
        ("100000000000000001", "inf", datetime.datetime(2024, 2, 29), "2024-03-01T12:00:00+00:00", True),
        (5, None, "1854-08-31", None, None),
    ]
    assert sheet["C2"].number_format == "yyyy-mm-dd"


def test_excels_limits(tmp_path, monkeypatch):
    with pytest.warns(UserWarning, match="'note'.* was cut"):
        assert written(tmp_path, note=["x" * 40_000])["cells"]["A2"].value == "x" * 32_767
    monkeypatch.setattr(excel_writing, "_MOST_ROWS", 2)
    with pytest.warns(UserWarning, match="cells 2"):
        book = written(tmp_path, n=[1, 2, 3])
    assert [list(book[name].values) for name in ("cells", "cells 2")] == [
        [("n",), (1,), (2,)],
        [("n",), (3,)],
    ]
    monkeypatch.setattr(excel_writing, "_MOST_COLUMNS", 2)
    with pytest.raises(gc.InputError, match="columns"):
        written(tmp_path, a=[1], b=[1], c=[1])
