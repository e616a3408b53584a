"""The interactive map."""

import html
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .. import _text
from .._checks import needs
from .._types import Geometries
from ..region import dateline
from ..region.columns import column_named
from .classes import NO_DATA
from .themes import Theme, shown_values

_BOX = (
    "position:absolute;z-index:1000;background:#fffe;padding:6px 10px;border-radius:4px;font:13px/1.5 "
    "sans-serif;"
)


def explore(theme: Theme, tooltip: list[Any] | None, basemap: str | None) -> Any:
    """Return a folium map of a theme's only panel."""
    needs("folium", "An interactive map")
    import folium

    (panel,), crs = theme.panels, theme.region.crs
    result, (outlined, meaning) = panel.result, panel.result._outlined()
    names = (
        result._own_columns()
        if tooltip is None
        else [column_named(result.cells, name, "tooltip") for name in tooltip]
    )
    table = {name: shown_values(result, name, theme.groups).iloc[theme.rows].to_numpy() for name in names}
    table = pd.DataFrame(
        {panel.column: panel.values.to_numpy(), **table}, result.cells.index[theme.rows].to_flat_index()
    )

    shapes = theme.shapes if crs is None else gpd.GeoSeries(theme.shapes, crs=crs).to_crs(4326).to_numpy()
    middle, (west, south, east, north) = crs and dateline.middle(shapes, 360), shapely.total_bounds(shapes)

    def placed(shapes: Geometries) -> Geometries:
        if crs is None:  # Leaflet's plain plane, at a size that its zoom levels suit
            return shapely.transform(
                shapes, lambda xy: (xy - [west, south]) * 50 / max(east - west, north - south)
            )
        return shapes if middle is None else dateline.unwrap(shapes, np.full(len(shapes), middle), 360)

    page = folium.Map(
        tiles=basemap if crs else None,
        crs="EPSG3857" if crs else "Simple",
        control_scale=bool(crs),
        zoomSnap=0.25,
        zoomAnimation=False,
    )
    page.default_js, page.default_css = page.default_js[:1], page.default_css[:1]  # only Leaflet is used
    shapes, colours = placed(shapes), np.array([*theme.classes.colours, NO_DATA])[panel.codes]
    cell_style = {"fillOpacity": 0.8, "color": "#666666", "weight": 0.4}
    _layer(
        shapes, table, colours, "Cells", cell_style, marker=folium.CircleMarker(radius=4, fill=True)
    ).add_to(page)
    entries = theme.classes.entries(bool((panel.codes < 0).any()))
    rows = [
        f'<span style="background:{c};border:1px solid #777;padding:0 9px;margin-right:6px"></span> '
        f"{_safe(text)}"
        for c, text in entries
    ]
    if outlined is not None and len(outlined):
        edges = placed(
            shapely.boundary((outlined if crs is None else outlined.to_crs(4326)).geometry.to_numpy())
        )
        facts = pd.DataFrame(outlined).drop(columns=outlined.geometry.name)
        facts.index = [
            f"{outlined.index.name} {number}" if outlined.index.name else meaning for number in outlined.index
        ]
        _layer(edges, facts, np.full(len(edges), "none"), "Clusters", {"color": "black", "weight": 3}).add_to(
            page
        )
        rows.append(f"<b>━</b> {_safe(meaning)}")
    folium.LayerControl(collapsed=False).add_to(page)
    west_edge, south_edge, east_edge, north_edge = shapely.total_bounds(shapes).tolist()
    page.fit_bounds([[south_edge, west_edge], [north_edge, east_edge]])
    legend = "<br>".join([f"<b>{_safe(result._title())}</b>", _safe(theme.classes.title), *rows])
    root: Any = page.get_root()
    root.html.add_child(
        folium.Element(f'<div style="{_BOX}right:10px;bottom:25px;max-width:240px">{legend}</div>')
    )
    return page


def _layer(
    shapes: Geometries, table: pd.DataFrame, colours: Any, name: str, style: dict[str, Any], **more: Any
) -> Any:
    import folium

    headings = [_safe(column) for column in table.columns]
    shapes = shapely.transform(shapes, lambda xy: xy.round(6))
    features = []
    for number, (shape, colour, (label, *values)) in enumerate(
        zip(shapes, colours, table.itertuples(name=None), strict=True)
    ):
        lines = [
            f"<b>{_safe(label)}</b>",
            *(f"{h}: {_safe(_written(v))}" for h, v in zip(headings, values, strict=True)),
        ]
        properties = {"tip": "<br>".join(lines), "colour": str(colour)}
        features.append(
            {"type": "Feature", "id": number, "properties": properties, "geometry": shape.__geo_interface__}
        )
    return folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        name=name,
        style_function=lambda feature: {**style, "fillColor": feature["properties"]["colour"]},
        tooltip=folium.GeoJsonTooltip(["tip"], labels=False),
        **more,
    )


def _written(value: Any) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "no data"
    return _text.number(value) if isinstance(value, float) else value


def _safe(value: Any) -> str:
    """Escape text for HTML, and for the templates and scripts that folium puts it through."""
    return html.escape(" ".join(str(value).split())).translate({ord(c): f"&#{ord(c)};" for c in "{}`\\$"})
