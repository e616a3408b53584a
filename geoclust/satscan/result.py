"""The results of `run_satscan`: those of the scans, which also say how the parameter file was read."""

from dataclasses import dataclass, fields, replace

from .. import _text
from ..results.account import Account
from ..results.base import WithClusters
from ..scanning.result import ScanResult
from ..scanning.sum_result import JointResult, ValuesResult
from ..spacetime.result import SpaceTimeResult
from .parameters import Parameters


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _FromFile(WithClusters):
    _remarks: tuple[str, ...] = ()

    def _account(self) -> Account:
        account = super()._account()
        return replace(account, notes=[*account.notes, *self._remarks])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Scan(_FromFile, ScanResult):
    """A `ScanResult` from a parameter file."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Values(_FromFile, ValuesResult):
    """A `ValuesResult` from a parameter file."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Joint(_FromFile, JointResult):
    """A `JointResult` from a parameter file."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _SpaceTime(_FromFile, SpaceTimeResult):
    """A `SpaceTimeResult` from a parameter file."""


_KINDS = {ScanResult: _Scan, ValuesResult: _Values, JointResult: _Joint, SpaceTimeResult: _SpaceTime}


def annotated(result: ScanResult | SpaceTimeResult, prm: Parameters) -> ScanResult | SpaceTimeResult:
    """Add the notes, and the names of the ignored settings. Their values may be people's addresses."""
    notes = [_text.printable(note) for note in dict.fromkeys(prm.notes)]
    remarks = [f"The study is that of {_text.printable(prm.path.name)}.", *notes]
    if prm.ignored:
        on = [key for key in prm.ignored if prm.is_on(key)]
        names = [*on, *[f"{len(prm.ignored) - len(on)} that are off or empty"] * (len(on) < len(prm.ignored))]
        remarks.append(
            f"Ignored, as they concern only SaTScan's own output, mail or running: {', '.join(names)}."
        )
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    own["settings"] = result.settings | {
        "satscan": {"file": prm.path.name, "ignored": prm.ignored, "notes": notes}
    }
    return _KINDS[type(result)](**own, _remarks=(" ".join(remarks),))
