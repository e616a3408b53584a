"""What QGIS's Temporal Controller needs in a layer's style."""

from xml.etree.ElementTree import SubElement, fromstring, tostring  # nosec B405

import pandas as pd

from ..maps.qml import column
from ..region.columns import column_named
from .findings import Findings
from .rows import has_column


def with_time(result: Findings, layer: str, qml: str) -> str:
    """Show a cluster during its period, and a dated row of `cells` during its date."""
    settings, root = result.settings, fromstring(qml)  # nosec B314
    if layer == "clusters":
        first, last, span = "start", "end", "days:=1"
    elif settings["events"] is None and has_column(result._study.records.table, settings["date"]):
        table, spacing = result._study.records.table, result._study.records.calendar.spacing
        name = column_named(table, settings["date"], "date")
        if pd.api.types.infer_dtype(table[name]) not in ("date", "datetime", "datetime64"):
            return qml
        first, last, span = str(name), str(name), f"{'months' if spacing.in_months else 'days'}:={spacing.n}"
    else:
        return qml
    # QGIS's own modes for fields miscompare dates with times, and would cut off the last day.
    since, until = (f"to_datetime(to_date({column(field)}))" for field in (first, last))
    timing = {"startExpression": since, "endExpression": f"{until} + make_interval({span})"}
    SubElement(root, "temporal", timing, enabled="1", mode="4")
    root.set("styleCategories", f"{root.get('styleCategories')}|Temporal")
    return tostring(root, encoding="unicode")
