"""Limits on the process. The cgroups are mocks: folders laid out as Linux lays them out."""

import math
import os
import sys

import pytest

import geoclust as gc
from geoclust import _limits, _memory, _threads

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="cgroups are Linux's")
V2 = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"
V1 = (
    "33 32 0:30 {0} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 {0} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"
)
LAYOUTS = {
    "Slurm, version 2": (
        "0::/slurm/job_7/step_0",
        V2,
        {
            "slurm/memory.max": "9000000000",
            "slurm/job_7/memory.max": "1000000000",
            "slurm/job_7/cpu.max": "250000 100000",
            "slurm/job_7/step_0/memory.max": "max",
            "slurm/job_7/step_0/cpu.max": "max 100000",
            "slurm/job_8/memory.max": "5",
        },
    ),
    "Docker, version 2": ("0::/", V2, {"memory.max": "1000000000", "cpu.max": "150000 50000"}),
    "Slurm, version 1": (
        "4:memory:/slurm/job:7\n3:cpuset:/other\n2:cpu,cpuacct:/slurm\n0::/",
        V1.format("/"),
        {
            "memory/memory.limit_in_bytes": "9223372036854771712",
            "memory/slurm/job:7/memory.limit_in_bytes": "1000000000",
            "cpu,cpuacct/cpu.cfs_quota_us": "-1",
            "cpu,cpuacct/cpu.cfs_period_us": "100000",
            "cpu,cpuacct/slurm/cpu.cfs_quota_us": "300000",
            "cpu,cpuacct/slurm/cpu.cfs_period_us": "100000",
        },
    ),
    "inside Docker, version 1": (
        "4:memory:/docker/a b/inner\n2:cpu,cpuacct:/docker/a b",
        V1.format(r"/docker/a\040b"),
        {
            "memory/inner/memory.limit_in_bytes": "1000000000",
            "cpu,cpuacct/cpu.cfs_quota_us": "300000",
            "cpu,cpuacct/cpu.cfs_period_us": "100000",
        },
    ),
}


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    (tmp_path / "proc/self").mkdir(parents=True)
    return tmp_path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_group_holds(root, layout):
    groups, mounts, files = LAYOUTS[layout]
    (root / "proc/self/cgroup").write_text(groups)
    (root / "proc/self/mountinfo").write_text(mounts)
    for name, text in files.items():
        path = root / "sys/fs/cgroup" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    assert _memory.installed_memory() == 10**9
    assert (_threads.count_workers(None), _threads.count_workers(8)) == (3, 8)


def test_no_groups(root):
    assert _limits.memory_limit() == _limits.core_limit() == math.inf


def test_a_limit_on_address_space(root, monkeypatch):
    monkeypatch.setattr("resource.getrlimit", lambda _: (2**31, 2**32))
    (root / "proc/self/statm").write_text(f"{2**30 // os.sysconf('SC_PAGE_SIZE')} 5 5")
    assert (_memory.installed_memory(), _threads.count_workers(None)) == (2**31, 4)
    _memory.require_room(2**29, "", 1)
    with pytest.raises(gc.InputError, match="2.1 GB that this process may use"):
        _memory.require_room(2**30, "", 1)  # half the limit, but the other half is taken
