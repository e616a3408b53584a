"""What QGIS's Temporal Controller needs in a layer's style."""

from xml.etree.ElementTree import SubElement, fromstring, tostring  # nosec B405

import pandas as pd

from ..region.columns import column_named
from .findings import Findings
from .rows import has_column


def with_time(result: Findings, layer: str, qml: str) -> str:
    """Show a cluster during its period, and a dated row of `cells` during its date."""
    settings, root = result.settings, fromstring(qml)  # nosec B314
    if layer == "clusters":
        timing = {"mode": "2", "startField": "start", "endField": "end", "limitMode": "1"}  # both included
    elif settings["events"] is None and has_column(result._study.records.table, settings["date"]):
        table, spacing = result._study.records.table, result._study.records.calendar.spacing
        name = column_named(table, settings["date"], "date")
        if pd.api.types.infer_dtype(table[name]) not in ("date", "datetime", "datetime64"):
            return qml
        unit = "mon" if spacing.in_months else "d"
        timing = {"mode": "1", "startField": str(name), "fixedDuration": str(spacing.n), "durationUnit": unit}
    else:
        return qml
    SubElement(root, "temporal", timing, enabled="1")
    root.set("styleCategories", f"{root.get('styleCategories')}|Temporal")
    return tostring(root, encoding="unicode")
