"""A small file that describes a huge table is refused, with the cause."""

import gzip
import zipfile

import pytest
from files_for_tests import rows, saved

import geoclust as gc


def test_stray_cells_in_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["id", "n"])
    book.active.append(["a", 1])
    other = book.create_sheet("Other")
    other.append(["id", "n"])
    other["XFD2"], other["A5000"] = "x", "y"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(gc.InputError, match="XFD2.*20,000,000 cells"):
        gc.read_table(tmp_path / "t.xlsx", sheet="Other")
    assert rows(gc.read_table(tmp_path / "t.xlsx", sheet="Sheet")) == [["a", 1]]


def test_repeated_cells_in_opendocument(tmp_path):
    content = """<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"><t:table t:name="a">
        <t:table-row t:number-rows-repeated="1048575"><t:table-cell/></t:table-row>
        <t:table-row><t:table-cell t:number-columns-repeated="16383"/><t:table-cell><p>x</p></t:table-cell>
        </t:table-row></t:table></d>"""
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("content.xml", content)
    with pytest.raises(gc.InputError, match="XFD1048576"):
        gc.read_table(tmp_path / "t.ods")


def test_too_many_columns(tmp_path):
    with pytest.raises(gc.InputError, match="100,000 columns.*16,384"):
        gc.read_table(saved(tmp_path, (",".join(["1"] * 100_000) + "\n") * 2))
    with pytest.raises(gc.InputError, match="20,000,000 cells"):
        gc.read_table(saved(tmp_path, "id,n\n" + "a,1\n" * 5000 + "a,1" + "," * 9000 + "\nb,2\n"))


@pytest.mark.parametrize("skip", [3, 10**9, 10**30, 1e30, -1, 1.5])
def test_absurd_skip_rows(tmp_path, skip):
    with pytest.raises(gc.InputError, match="skip_rows"):
        gc.read_table(saved(tmp_path, "id,n\na,1\nb,2\n"), skip_rows=skip)


def test_bombs(tmp_path):
    block = b"1,1\n" * 250_000
    with pytest.raises(gc.InputError, match="unpacks to more than 100 MB"):
        gc.read_table(saved(tmp_path, gzip.compress(block) * 101, "t.csv.gz"))
    for name, member in (("t.zip", "t.csv"), ("t.xlsx", "xl/sharedStrings.xml")):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "")
            archive.filelist[0].file_size = 10**9  # what a bomb declares; zipfile reads no more than that
        with pytest.raises(gc.InputError, match="unpacks to more than 100 MB"):
            gc.read_table(tmp_path / name)
