"""A map as SVG, for a page that needs no network and runs no script. Tooltips are SVG's own titles."""

from collections.abc import Sequence
from html import escape

import numpy as np
import shapely

from .._types import Floats, Geometries
from .frame import Frame
from .looks import NO_DATA, Look
from .themes import Outlines, Theme

_SIZE = 4000  # the longer side, in the whole units to which coordinates are rounded
_MARGIN = 60
_BADGE = 66
_MOST_VERTICES = 500_000  # about 3 MB
_PATTERN = (
    '<pattern id="{}" width="44" height="44" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
    '<path d="M22 0v44" stroke="{}" stroke-width="7" opacity="{}"/></pattern>'
)


def draw(theme: Theme, label: str, tips: Sequence[str], outline_tips: Sequence[str] = ()) -> str:
    """Return a theme's only panel. `label` says what it shows, for a reader who cannot see it."""
    (panel,), page = theme.panels, _Page(Frame(theme.shapes, theme.space))
    shapes, n = page.scaled(page.frame.shapes), len(theme.shapes)
    is_polygon, paths = shapely.area(shapes) > 0, np.full(n, "", dtype=object)
    paths[is_polygon] = _paths(shapes[is_polygon])
    dots = ~is_polygon & ~shapely.is_empty(shapes)
    centres, radius = np.zeros((n, 2)), round(np.clip(550 / n**0.5, 6, 26))
    centres[dots] = shapely.get_coordinates(shapely.centroid(shapes[dots]))

    def element(i: int) -> str:
        title = f"<title>{escape(tips[i], quote=False)}</title>" if tips[i] else ""
        if is_polygon[i]:
            return f'<path d="{paths[i]}">{title}</path>'
        return f'<circle cx="{centres[i, 0]:.0f}" cy="{centres[i, 1]:.0f}" r="{radius}">{title}</circle>'

    classes = []
    codes = [-1, *range(len(theme.classes.colours))]
    for code in codes[::-1] if theme.of_clusters else codes:  # the notable ones on top
        colour = [*theme.classes.colours, NO_DATA][code]
        edge = (
            f'stroke="#999" stroke-width="{2 if n < 1000 else 1}"'
            if n < 5000
            else f'stroke="{colour}" stroke-width="3"'
        )
        members = np.flatnonzero((panel.codes == code) & (is_polygon | dots))
        classes.append(f'<g fill="{colour}" {edge}>{"".join(map(element, members.tolist()))}</g>')
    hatched = "" if panel.hatched is None else "".join(paths[panel.hatched])
    under, over = _outlines(theme, page, panel.outlines, outline_tips)
    parts = [
        f"<defs>{_PATTERN.format('pale', '#fff', 1)}{_PATTERN.format('dark', '#14508c', 0.45)}</defs>",
        under,
        f'<g class="areas">{"".join(classes)}</g>',
        f'<path d="{hatched}" fill="url(#pale)" pointer-events="none"/>' * bool(hatched),
        over,
        *(_mark(page, name, marked) for name, marked in theme.marks),
        page.scale_bar(),
    ]
    return (
        f'<svg class="map" viewBox="{page.view_box()}" role="img" aria-label="{escape(label)}" '
        f'fill-rule="evenodd" stroke-linejoin="round" font-family="sans-serif">{"".join(parts)}</svg>'
    )


def legend(theme: Theme) -> str:
    """Return the legend, as a list. Its swatches are SVG, as browsers print no background colours."""
    kinds = {look.words: look for look in theme.panels[0].outlines.looks} if theme.of_clusters else {}
    rows = []
    for colour, label in theme.classes.entries(theme.lacks_data):
        look = kinds.get(label)
        rows.append((_swatch(colour, look, "dark" if look and look.broken else ""), label))
    if (hatched := theme.panels[0].hatched) is not None and hatched.any():
        rows.append((_swatch(theme.classes.colours[0], None, "pale"), theme.hatching))
    for look, label in theme.outline_entries():
        rows.append((_swatch(look.fill if theme.tinted else "none", look) if look else "", label))
    rows += [("★", name) for name, _ in theme.marks]
    items = "".join(f"<li>{swatch} {escape(label)}</li>" for swatch, label in rows)
    return f'<div class="legend"><b>{escape(theme.classes.title)}</b><ul>{items}</ul></div>'


class _Page:
    """Turns the map's coordinates into the page's, and grows to hold what is drawn beyond the shapes."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.scale = frame, _SIZE / frame.extent
        self._low, self._high = np.zeros(2), np.array([frame.width, frame.height]) * self.scale

    def placed(self, xy: Floats) -> Floats:
        west, _, _, north = self.frame.bounds
        return (xy - [west, north]) * [self.scale, -self.scale * self.frame.aspect]

    def scaled(self, shapes: Geometries) -> Geometries:
        return shapely.transform(shapes, self.placed)

    def hold(self, xy: Floats, room: float = 0) -> None:
        xy = np.reshape(xy, (-1, 2))
        self._low = np.vstack([self._low, xy - room]).min(axis=0)
        self._high = np.vstack([self._high, xy + room]).max(axis=0)

    def scale_bar(self) -> str:
        if (bar := self.frame.scale_bar()) is None:
            return ""
        x, y, length = self._low[0], self._high[1] + 90, bar[0] * self.scale
        self.hold(np.array([x + length + 450, y + 30]))
        return (
            f'<path d="M{x:.0f} {y:.0f}h{length:.0f}" stroke="#000" stroke-width="14"/>'
            f'<text x="{x + length + 30:.0f}" y="{y + 26:.0f}" font-size="76">{bar[1]}</text>'
        )

    def view_box(self) -> str:
        return " ".join(f"{n:.0f}" for n in [*(self._low - _MARGIN), *(self._high - self._low + 2 * _MARGIN)])


def _outlines(theme: Theme, page: _Page, outlines: Outlines, tips: Sequence[str]) -> tuple[str, str]:
    """Return what lies under the shapes, and what lies over them."""
    if not len(outlines.shapes):
        return "", ""
    tidy, under, over = page.frame.tidied(outlines.shapes), list[str](), list[str]()
    page.hold(shapely.bounds(page.scaled(tidy)))
    titles = [f"<title>{escape(tip, quote=False)}</title>" for tip in tips] or [""] * len(tidy)
    tints = over if (shapely.area(theme.shapes) > 0).any() else under  # dots stay on top
    for path, look, title in reversed(
        list(zip(_paths(page.scaled(tidy)), outlines.looks, titles, strict=True))
    ):
        if theme.tinted:
            tints.append(f'<path d="{path}" fill="{look.fill}" opacity=".6">{title}</path>')
        if look.broken and (theme.tinted or theme.of_clusters):
            over.append(f'<path d="{path}" fill="url(#dark)" pointer-events="none"/>')
        if outlines.numbers and not (theme.of_clusters or theme.tinted):
            over.append(f'<path d="{path}" fill="none" stroke="#fff" stroke-width="24"/>')
        over.append(
            f'<path d="{path}" fill="none" {_line(look, 12 if outlines.numbers else 7)}>{title}</path>'
        )
    if outlines.numbers:
        radius = 1.1 * _BADGE / page.scale
        for x, y in page.placed(page.frame.too_small(tidy, radius)):
            over.append(
                f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{_BADGE}" fill="none" stroke="#000" stroke-width="9"/>'
            )
            page.hold(np.array([x, y]), _BADGE)
        for badge, number, look, title in zip(
            page.frame.badges(tidy, radius), outlines.numbers, outlines.looks, titles, strict=False
        ):
            at, half = page.placed(badge.at), max(_BADGE, 26 * len(number) + 20)
            page.hold(at, half)
            dx, dy = (0, 0) if badge.points_to is None else page.placed(badge.points_to) - at
            over.append(
                f'<g class="number" transform="translate({at[0]:.0f} {at[1]:.0f})" stroke="{look.line}" '
                f'stroke-width="9">{title}<path d="M0 0l{dx:.0f} {dy:.0f}"/><rect x="-{half}" y="-{_BADGE}" '
                f'width="{2 * half}" height="{2 * _BADGE}" rx="{16 if look.broken else _BADGE}" fill="#fff"/>'
                f'<text y="29" text-anchor="middle" font-size="82" font-weight="bold" stroke="none" '
                f'fill="{look.line}">{escape(number)}</text></g>'
            )
    return "".join(under), "".join(over)


def _mark(page: _Page, name: str, shapes: Geometries) -> str:
    drawn = []
    for part in shapely.get_parts(page.scaled(page.frame.joined(shapes))):
        page.hold(shapely.get_coordinates(part), 70)
        if isinstance(part, shapely.Point):
            turns = np.arange(10) * np.pi / 5
            star = np.column_stack([np.sin(turns), -np.cos(turns)]) * np.resize([[70], [30]], (10, 1))
            drawn.append(
                f'<polygon points="{_numbers(star + part.coords[0])}" stroke="#fff" stroke-width="6"/>'
            )
            continue
        for line in shapely.get_parts(part.boundary if part.area else part):
            xy = _numbers(shapely.get_coordinates(line))
            drawn.append(f'<polyline points="{xy}" fill="none" stroke="#000" stroke-width="16"/>')
    return f"<g><title>{escape(name)}</title>{''.join(drawn)}</g>"


def _paths(shapes: Geometries) -> list[str]:
    """Write polygons as paths of whole steps, with no more detail than the page can show."""
    for tolerance in (1, 2, 4, 8, 16):
        simple = shapely.simplify(shapes, tolerance, preserve_topology=False)
        if shapely.get_num_coordinates(simple).sum() <= _MOST_VERTICES:
            break
    simple = np.where(shapely.is_empty(simple), shapely.envelope(shapes), simple)
    parts, shape_of_part = shapely.get_parts(simple, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    xy, starts = np.rint(xy).astype(np.int64), np.searchsorted(ring, np.arange(len(rings) + 1))
    steps = np.diff(xy, axis=0, prepend=[[0, 0]])
    steps[starts[:-1]] = xy[starts[:-1]]
    words, paths = list(map(str, steps.ravel().tolist())), [""] * len(shapes)
    for owner, first, last in zip(
        shape_of_part[part_of_ring], 2 * starts[:-1], 2 * starts[1:] - 2, strict=True
    ):
        paths[owner] += f"M{words[first]} {words[first + 1]}l{' '.join(words[first + 2 : last])}z"
    return [path.replace(" -", "-") for path in paths]


def _numbers(xy: Floats) -> str:
    return " ".join(f"{n:.0f}" for n in xy.ravel())


def _line(look: Look, width: int) -> str:
    dashes = f' stroke-dasharray="{3 * width} {1.4 * width:.0f}"' * look.broken
    return f'stroke="{look.line}" stroke-width="{width}"{dashes}'


def _swatch(colour: str, look: Look | None, pattern: str = "") -> str:
    box, edge = (
        '<rect x="8" y="8" width="184" height="104"',
        _line(look, 14) if look else 'stroke="#888" stroke-width="5"',
    )
    hatch = f'{box} fill="url(#{pattern})"/>' * bool(pattern)
    return f'<svg viewBox="0 0 200 120" aria-hidden="true">{box} fill="{colour}" {edge}/>{hatch}</svg>'
