"""Folders that an ACL forbids. These are mocks of Windows, where `os.access` does not see the refusal."""

import os
import runpy
import tempfile
from pathlib import Path

import pytest

from geoclust._folders import can_write, numba_cache


def test_the_probe_leaves_nothing(tmp_path):
    assert can_write(tmp_path)
    assert not can_write(tmp_path / "missing")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("forbidden", "used"),
    [([], "chosen"), (["chosen"], "code"), (["chosen", "code"], "user"), (["chosen", "code", "user"], None)],
)
def test_numba_never_probes_a_forbidden_folder(tmp_path, monkeypatch, forbidden, used):
    numba = pytest.importorskip("numba")
    source, real_open, real_probe = tmp_path / "code/kernel.py", os.open, tempfile.TemporaryFile
    source.parent.mkdir()
    source.write_text("def one():\n    return 1\n")

    def is_forbidden(path):
        return any(Path(path).is_relative_to(tmp_path / name) for name in forbidden)

    def refusing_open(path, *arguments, **options):
        if is_forbidden(path):
            raise PermissionError(13, "Access is denied")
        return real_open(path, *arguments, **options)

    def endless_probe(dir):
        assert not is_forbidden(dir), "Windows would hang here"
        return real_probe(dir=dir)

    monkeypatch.setattr(os, "open", refusing_open)
    monkeypatch.setattr(tempfile, "TemporaryFile", endless_probe)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr("numba.misc.appdirs.AppDirs.user_cache_dir", str(tmp_path / "user"))
    with numba_cache(str(source)) as cache:
        kernel = numba.njit(cache=cache)(runpy.run_path(str(source))["one"])
    assert cache == (used is not None)
    assert used is None or Path(kernel.stats.cache_path).is_relative_to(tmp_path / used)
    assert str(tmp_path / "chosen") == numba.config.CACHE_DIR
