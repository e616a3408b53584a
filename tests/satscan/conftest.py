import pytest

from geoclust.satscan.keys import BY_HEADING

HEADINGS = {key.lower(): heading for heading, own in BY_HEADING.items() for key in own}
GEO = "a 0 0\nb 1 0.1\nc 2.3 0\nd 0.2 3\ne 4 4.5\nf 6 1\n"
CASES = {"a": 14, "b": 11, "c": 2, "d": 3, "e": 4, "f": 1}
FILES = {
    "s.geo": GEO,
    "s.cas": "".join(f"{place} {n}\n" for place, n in CASES.items()),
    "s.pop": "".join(f"{place} 2000 1000\n" for place in CASES),
}
KEYS = {
    "CaseFile": "s.cas",
    "PopulationFile": "s.pop",
    "CoordinatesFile": "s.geo",
    "CoordinatesType": 0,
    "PrecisionCaseTimes": 0,
    "MonteCarloReps": 99,
    "PValueReportType": 1,
    "ReportGiniClusters": "n",
}


@pytest.fixture
def study(tmp_path):
    """Write six places with a cluster at a and b. Two underscores in a key stand for a hyphen."""

    def write(files=None, **keys):
        for name, text in (FILES | (files or {})).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        given = {k.replace("__", "-"): v for k, v in (KEYS | keys).items() if v is not None}
        lines = [f"[{HEADINGS.get(k.lower(), 'Input')}]\n{k}={v}" for k, v in given.items()]
        (tmp_path / "s.prm").write_text("\n".join([";a comment", *lines]), "utf-8")
        return tmp_path / "s.prm"

    return write
