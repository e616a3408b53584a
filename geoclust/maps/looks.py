"""How each kind of cluster is drawn. The kinds differ in more than hue, so they survive a grey printer."""

from dataclasses import dataclass, replace

NEUTRAL = "#efefef"
NO_DATA = "#bdbdbd"


@dataclass(frozen=True)
class Look:
    """The colours of a kind of outline, and its words in a legend."""

    words: str
    fill: str
    line: str
    broken: bool = False  # a dashed line, a hatched fill, and a square around its number

    def saying(self, words: str) -> "Look":
        """Return the same look with other words."""
        return replace(self, words=words)


HIGH = Look("more cases than expected", "#e0705a", "#7f1010")
LOW = Look("fewer cases than expected", "#b5d7ec", "#14508c", broken=True)
UNDIRECTED = Look("unlike the rest", "#e6b04a", "#5c3c00")
PLAIN = Look("", NEUTRAL, "#000000")  # for circles, and other outlines that claim nothing
