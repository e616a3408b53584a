"""The library's arguments, spelt as flags."""


def flag(argument: str) -> str:
    """Return the flag for one of the library's arguments."""
    special = {"rng": "seed", "coordinates": "coordinates-file", "controls": "controls-file"}
    return "--" + special.get(argument, argument).replace("_", "-")
