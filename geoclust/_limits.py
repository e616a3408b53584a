"""The limits that Slurm, Docker or `ulimit` put on this process, which can be far below the machine's.

Linux keeps a process in a control group (cgroup). Groups nest, each is a folder of small files, and the
tightest limit among a group and its parents holds. Version 1 has a tree for each resource; version 2 has one.
"""

import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def memory_limit() -> float:
    """Return the bytes that the process's cgroups allow, or infinity."""
    # Above memory.high a process is not killed, but slowed almost to a halt.
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    sizes = [size for group in _groups("memory") for name in names for size in _numbers(group / name)]
    return min(sizes, default=math.inf)


def core_limit() -> float:
    """Return how many cores' worth of time the process's cgroups allow, or infinity."""
    cores = math.inf
    for group in _groups("cpu"):
        match _numbers(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period]:
                cores = min(cores, quota / period)
    return cores


def address_limit() -> float:
    """Return the bytes of address space that ``ulimit -v`` allows, or infinity."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def address_space_left() -> float:
    """Return what remains of `address_limit`. Libraries and threads take much that they never fill."""
    if (limit := address_limit()) == math.inf:
        return limit
    pages = _numbers(_ROOT / "proc/self/statm")[:1]
    return max(0, limit - sum(pages) * os.sysconf("SC_PAGE_SIZE"))


def _groups(resource: str) -> Iterator[Path]:
    """Give the folders of the process's groups for a resource, and of their parents."""
    for line in _text(_ROOT / "proc/self/cgroup").splitlines():
        _, resources, group = line.split(":", 2)  # version 2 names no resources
        if resources and resource not in resources.split(","):
            continue
        for top, folder in _mounts(resource if resources else None):
            # A container sees only its own branch of the tree, mounted as if it were the whole.
            own = PurePosixPath(group)
            steps = own.relative_to(top).parts if own.is_relative_to(top) and ".." not in own.parts else ()
            yield from (folder.joinpath(*steps[:depth]) for depth in range(len(steps) + 1))


def _mounts(resource: str | None) -> list[tuple[str, Path]]:
    """Return each mounted branch of a version 1 resource's tree, or of version 2's, and its folder."""
    found = []
    for line in _text(_ROOT / "proc/self/mountinfo").splitlines():
        place, _, system = (part.split(" ") for part in line.partition(" - "))
        if (
            (system[0] == "cgroup" and resource in system[-1].split(","))
            if resource
            else system[0] == "cgroup2"
        ):
            top, folder = (re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), p) for p in place[3:5])
            found.append((top, _ROOT / folder.lstrip("/")))
    return found or [("/", _ROOT / "sys/fs/cgroup" / (resource or ""))]


def _numbers(*files: Path) -> list[int]:
    """Return the positive numbers in some files. "No limit" is written as max or -1."""
    return [int(word) for file in files for word in _text(file).split() if word.isdecimal() and int(word)]


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="replace")
    except OSError:
        return ""
