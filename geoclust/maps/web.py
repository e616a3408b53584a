"""The interactive map."""

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .. import _text
from .._checks import InputError, needs
from .._messages import arg
from .._types import Geometries
from ..region import dateline
from .frame import Frame
from .looks import NO_DATA
from .themes import Theme

if TYPE_CHECKING:
    import folium

BASEMAP = "Esri.WorldGrayCanvas"  # OpenStreetMap refuses a page from disk, and CARTO wants a key
_BOX = "position:absolute;z-index:1000;background:#fffe;padding:6px 10px;font:13px/1.5 sans-serif;"
# It is there from the start and removed by Leaflet's presence, so it also shows where scripts are blocked.
_OFFLINE = f"""<div id="offline" style="{_BOX}top:30%;left:20%;right:20%;font-size:16px;border:1px solid">
<b>This map cannot be drawn.</b> It loads Leaflet, the program that draws it, from the internet, and that
failed: there is no network, or scripts are blocked. A report needs neither: write one with
<code>result.report("report.html")</code>, or with <code>--report</code>.</div>
<script>if (window.L) document.getElementById("offline").remove();</script>"""


def explore(
    theme: Theme, title: str, tips: pd.DataFrame, facts: pd.DataFrame, basemap: str | None
) -> "folium.Map":
    """Return a folium map of a theme's only panel. `tips` describes each shape, and `facts` each outline."""
    needs("folium", "An interactive map")
    import folium

    (panel,), crs, frame = theme.panels, theme.crs, Frame(theme.shapes, theme.space)
    west, south = frame.bounds[:2]

    def in_degrees(shapes: Geometries) -> Geometries:
        return gpd.GeoSeries(shapes, crs=crs).to_crs(4326).to_numpy()

    middle = None if crs is None else dateline.middle(in_degrees(theme.shapes), 360)

    def placed(shapes: Geometries) -> Geometries:
        if crs is None:  # Leaflet's plain plane, at a size that its zoom levels suit
            return shapely.transform(shapes, lambda xy: (xy - [west, south]) * 50 / frame.extent)
        shapes = in_degrees(shapes)
        return shapes if middle is None else dateline.unwrap(shapes, np.full(len(shapes), middle), 360)

    page = folium.Map(
        tiles=None,
        crs="EPSG3857" if crs else "Simple",
        control_scale=bool(crs),
        zoomSnap=0.25,
        zoomAnimation=False,
    )
    page.default_js, page.default_css = page.default_js[:1], page.default_css[:1]  # only Leaflet is used
    if (tiles := background(basemap)) is not None and crs:
        tiles.add_to(page)
    shapes, colours = placed(theme.shapes), np.array([*theme.classes.colours, NO_DATA])[panel.codes]
    faint = theme.of_clusters & (panel.codes == len(theme.classes.colours) - 1)
    styles = [
        {"fillColor": str(colour), "fillOpacity": 0.35 if pale else 0.8, "color": "#666666", "weight": 0.4}
        for colour, pale in zip(colours, faint, strict=True)
    ]
    for i in np.flatnonzero([] if panel.hatched is None else panel.hatched):
        styles[i] |= {"color": "#ffffff", "weight": 2.5, "dashArray": "2 5"}
    _layer(shapes, tips, styles, "Cells", folium.CircleMarker(radius=4, fill=True)).add_to(page)

    if len(panel.outlines.shapes):
        outlines, tidy = panel.outlines, frame.tidied(panel.outlines.shapes)
        lines = [
            {"color": k.line, "weight": 3, "dashArray": "8 5" if k.broken else ""} for k in outlines.looks
        ]
        group = folium.FeatureGroup("Clusters").add_to(page)
        _layer(placed(shapely.boundary(tidy)), facts, lines, "Clusters").add_to(group)
        # A reader can zoom, so each number stays on its cluster, just above a point inside it.
        badges = frame.badges(tidy, frame.extent / 2000) if outlines.numbers else []
        spots = [badge.at if badge.points_to is None else badge.points_to for badge in badges]
        for spot, number, look in zip(spots, outlines.numbers, outlines.looks, strict=False):
            _pin(placed(shapely.points([spot]))[0], _safe(number), look.line).add_to(group)
    for name, marked in theme.marks:
        black = [{"color": "black", "fillColor": "black", "fillOpacity": 0.5, "weight": 3}] * len(marked)
        named = pd.DataFrame(index=[name] * len(marked))
        _layer(placed(marked), named, black, _safe(name), folium.CircleMarker(radius=7, fill=True)).add_to(
            page
        )

    folium.LayerControl(collapsed=False).add_to(page)
    west_edge, south_edge, east_edge, north_edge = shapely.total_bounds(shapes).tolist()
    page.fit_bounds([[south_edge, west_edge], [north_edge, east_edge]])
    box = f'<div style="{_BOX}right:10px;bottom:25px;max-width:260px">{_legend(theme, title)}</div>'
    page.get_root().html.add_child(folium.Element(box + _OFFLINE))  # type: ignore[attr-defined]
    return page


def background(basemap: str | None) -> "folium.TileLayer | None":
    """Return the tiles of this name, or at this address."""
    import folium
    import xyzservices

    if basemap is None or str(basemap).lower() == "none":
        return None
    if isinstance(basemap, str) and "{z}" in basemap:
        return folium.TileLayer(basemap, attr=_safe(basemap.split("//")[-1].split("/")[0]), name="Background")
    try:
        name = "OpenStreetMap Mapnik" if str(basemap).lower() == "openstreetmap" else basemap
        provider = xyzservices.providers.query_name(name) if isinstance(name, str) else name
        address = provider.build_url(fill_subdomain=False, scale_factor="{r}")
    except (ValueError, AttributeError):
        raise InputError(
            f"{arg('basemap', basemap)} is unknown, or needs a key. Give a name such as 'Esri.WorldTopoMap', "
            "an address with {z}, {x} and {y}, or 'none'."
        ) from None
    zoom, servers = provider.get("max_zoom", 18), provider.get("subdomains", "abc")
    return folium.TileLayer(
        address,
        attr=provider.html_attribution,
        name="Background",
        max_native_zoom=zoom,
        max_zoom=19,
        subdomains=servers,
    )


def _legend(theme: Theme, title: str) -> str:
    rows = [f"<b>{_safe(title)}</b>", _safe(theme.classes.title)]
    swatch = '<span style="background:{};border:{};padding:0 9px;margin-right:6px"></span> {}'
    rows += [
        swatch.format(c, "1px solid #777", _safe(text)) for c, text in theme.classes.entries(theme.lacks_data)
    ]
    if (hatched := theme.panels[0].hatched) is not None and hatched.any():
        rows.append(swatch.format(theme.classes.colours[0], "2px dotted #fff", _safe(theme.hatching)))
    for look, text in theme.outline_entries():
        line = f'<b style="color:{look.line}">{"╍" if look.broken else "━"}</b> ' if look else ""
        rows.append(line + _safe(text))
    rows += [f"● {_safe(name)}" for name, _ in theme.marks]
    return "<br>".join([*rows, *([f"<i>{_safe(theme.note)}</i>"] if theme.note else [])])


def _pin(point: shapely.Point, text: str, colour: str) -> "folium.Marker":
    import folium

    disc = (
        '<div class="number" style="position:absolute;transform:translate(-50%,-100%);text-align:center;'
        f'font:bold 13px/18px sans-serif;color:{colour};white-space:nowrap"><div style="background:#fff;'
        f'border:2px solid;border-radius:11px;padding:0 5px">{text}</div><div style="width:2px;height:9px;'
        f'margin:auto;background:{colour}"></div></div>'
    )
    return folium.Marker([point.y, point.x], icon=folium.DivIcon(disc, icon_size=(0, 0)), interactive=False)


def _layer(
    shapes: Geometries,
    table: pd.DataFrame,
    styles: Sequence[dict],
    name: str,
    marker: "folium.CircleMarker | None" = None,
) -> "folium.GeoJson":
    import folium

    headings = [_safe(column) for column in table.columns]
    shapes = shapely.transform(shapes, lambda xy: xy.round(6))
    features = []
    for number, (shape, (label, *values)) in enumerate(zip(shapes, table.itertuples(name=None), strict=True)):
        lines = [f"{h}: {_safe(_text.value(v))}" for h, v in zip(headings, values, strict=True)]
        properties = {"tip": "<br>".join([f"<b>{_safe(label)}</b>", *lines])}
        features.append(
            {"type": "Feature", "id": number, "properties": properties, "geometry": shape.__geo_interface__}
        )
    return folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        name=name,
        style_function=lambda feature: styles[feature["id"]],
        tooltip=folium.GeoJsonTooltip(["tip"], labels=False),
        marker=marker,
    )


def _safe(value: object) -> str:
    """Escape text for HTML, and for the templates and scripts that folium puts it through."""
    return html.escape(" ".join(str(value).split())).translate({ord(c): f"&#{ord(c)};" for c in "{}`\\$"})
