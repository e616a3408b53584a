"""Several maps in one figure."""

from collections.abc import Hashable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from .._checks import InputError
from .._messages import arg
from ..maps import figures
from .described import Described
from .themes import Colouring, theme_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def side_by_side(
    shown: Mapping[str, tuple[Described, Hashable]], title: str, options: Mapping[str, Any]
) -> "Figure":
    """Draw each result and column under its name. The `options` are those of ``plot``."""
    style = dict(options)
    if style.pop("ax", None) is not None:
        raise InputError(
            f"Several maps need a figure of their own. Leave out {arg('ax')}, or draw one method."
        )
    colouring, layout = (
        {field.name: style.pop(field.name) for field in fields(group) if field.name in style}
        for group in (Colouring, figures.Layout)
    )
    given, theme = style.pop("title", None), theme_of(list(shown.values()), Colouring(**colouring))
    return figures.plot_panels(
        theme, list(shown), title if given is None else given, figures.Layout(**layout, style=style)
    )
