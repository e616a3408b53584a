"""A GeoPackage's own tables: its list of layers, and QGIS's styles. The file is an SQLite database."""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from .._checks import InputError
from .._types import File
from .paths import absolute

_STYLE = "geoclust"  # the name and the owner of the styles that geoclust stores

# The fields that QGIS looks for.
_STYLES_TABLE = """
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
)
"""


def descriptions(path: Path) -> dict[str, str]:
    """Return the name and the description of each layer, and of each table that is not listed as one."""
    with _database(path, "immutable=1") as database:  # read only, and leaves no journal beside the file
        tables = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        names = {name: "" for (name,) in tables if not name.startswith(("gpkg_", "rtree_", "sqlite_"))}
        layers = database.execute("SELECT table_name, description FROM gpkg_contents")
        return names | {name: str(text or "") for name, text in layers}


def store_styles(path: File, styles: Mapping[str, str | None]) -> None:
    """Store QML text as each layer's default style, with which QGIS opens it.

    It replaces the style that geoclust stored earlier for that layer; None only removes that one. Styles
    that the user saved stay in the file.
    """
    with _database(absolute(path), "mode=rw") as database:
        if any(styles.values()):
            database.execute(_STYLES_TABLE)
            database.execute(
                "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
                "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
            )
        if not _has(database, "layer_styles"):
            return
        for layer, qml in styles.items():
            database.execute(
                "DELETE FROM layer_styles "
                "WHERE lower(f_table_name) = lower(?) AND styleName = ? AND owner = ?",
                (layer, _STYLE, _STYLE),
            )
            if qml:
                _add_style(database, layer, qml)


def _add_style(database: sqlite3.Connection, layer: str, qml: str) -> None:
    found = database.execute(
        "SELECT table_name, coalesce(column_name, '') FROM gpkg_contents "
        "LEFT JOIN gpkg_geometry_columns USING (table_name) WHERE lower(table_name) = lower(?)",
        (layer,),
    ).fetchone()
    if found is None:
        raise InputError(f"The GeoPackage has no layer {layer!r} to style.")
    database.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", found[:1])
    database.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
        "styleName, styleQML, styleSLD, useAsDefault, description, owner) "
        "VALUES ('', '', ?, ?, ?, ?, '', 1, 'The style of a geoclust result', ?)",
        (*found, _STYLE, qml, _STYLE),
    )


def drop_table(path: Path, name: str) -> None:
    """Remove a layer that has no geometry."""
    with _database(path, "mode=rw") as database:
        database.execute('DROP TABLE "{}"'.format(name.replace('"', '""')))
        for listing in ("gpkg_contents", "gpkg_ogr_contents"):
            if _has(database, listing):
                database.execute(f"DELETE FROM {listing} WHERE table_name = ?", (name,))  # nosec B608


def _has(database: sqlite3.Connection, table: str) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone() is not None


@contextmanager
def _database(path: Path, option: str) -> Iterator[sqlite3.Connection]:
    """Open the file for one transaction."""
    address = path.as_uri()
    if not address.startswith("file:///"):  # SQLite wants a Windows share's server as part of the path
        address = address.replace("file://", "file:////", 1)
    try:
        with closing(sqlite3.connect(f"{address}?{option}", uri=True)) as database, database:
            database.execute("BEGIN")
            yield database
    except sqlite3.Error as error:
        raise InputError(
            f"Cannot write {path.name}: {error}. If it is damaged, or in use, choose another name."
        ) from None
