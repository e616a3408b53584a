"""geoclust in QGIS: `from_layer` and `add_to_project` for the console, and the Processing provider."""

from .layers import add_to_project, from_layer

__all__ = ["add_to_project", "from_layer"]
