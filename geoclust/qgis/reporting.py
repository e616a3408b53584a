"""How an algorithm tells its findings: the areas' names, the report's fields, and the log."""

import re
from collections import Counter
from collections.abc import Hashable

import geopandas as gpd
import pandas as pd
from qgis.core import QgsProcessingFeedback

from ..catalogue import Option
from ..region.columns import column_named

NAMES = Option(
    "column",
    "Names of the areas",
    "The report and the messages call the areas by these.",
    main=True,
    default=None,
)
# These go to the result's `report`.
OPTIONS = {
    "title": Option("text", "Title of the report", "By default the method's name.", default=None),
    "hide_below": Option(
        "whole",
        "Hide counts below",
        "Keeps smaller counts out of the report, and whatever would reveal them. "
        "The layers and the log keep them.",
        main=True,
        default=None,
    ),
}


def named(gdf: gpd.GeoDataFrame, field: Hashable) -> gpd.GeoDataFrame:
    """Put a field on the index. A name that is missing or repeated gains its feature's id."""
    if field is None:
        return gdf
    names = gdf[column_named(gdf, field, "names")].convert_dtypes()
    texts = ["" if absent else str(name).strip() for name, absent in zip(names, names.isna(), strict=True)]
    uses = Counter(texts)
    labels = [
        text if text and uses[text] == 1 else f"{text} (feature {id})".lstrip()
        for id, text in zip(gdf.index, texts, strict=True)
    ]
    return gdf.set_axis(pd.Index(labels))


def to_log(summary: str, feedback: QgsProcessingFeedback) -> None:
    """Write to the log, which wraps lines itself and runs spaces together."""
    for part in summary.split("\n\n"):
        if "  " in part:  # a table
            feedback.pushCommandInfo(part.replace(" ", "\N{NO-BREAK SPACE}") + "\n")
        else:
            feedback.pushInfo(re.sub(r"(?<=.{80})\n", " ", part) + "\n")
