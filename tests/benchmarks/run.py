"""Run the benchmarks: `python tests/benchmarks/run.py [scan ...]`. The status is 1 if a target is missed."""

import importlib
import sys
from pathlib import Path

import harness

if __name__ == "__main__":
    everything = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if not harness.HAS_SATSCAN:
        print("$SATSCAN names no SaTScan program: comparing with the NumPy path, and skipping its targets.")
    for name in sys.argv[1:] or everything:
        print(f"\n{name}")
        importlib.import_module(f"bench_{name}").run()
    sys.exit(f"Missed: {'; '.join(harness.missed)}" if harness.missed else 0)
