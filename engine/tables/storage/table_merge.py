"""Move the tables of one GeoPackage into another, in one transaction. Needs no third-party package.

A file that holds other layers may be open in QGIS, so it cannot be swapped for a copy. GDAL's writers commit layer by
layer, so this is done in SQL, on the tables that the GeoPackage standard defines.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...base.translating import tr
from ..run_record import read_metadata
from .guard import Place, check_not_taken
from .stored_tables import STYLE_NAME, STYLE_TABLE, replaced_tables, tables_of

COMMIT_WAIT_S = 20.0
"""For readers, such as a map that is being drawn."""
_BY_TABLE = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_ogr_contents", "gpkg_extensions")
"""The registers with a row or two for each table."""
_METADATA = ("gpkg_metadata", "gpkg_metadata_reference")
_SYSTEMS = "gpkg_spatial_ref_sys"
_FIRST_OWN_SYSTEM = 100_000

Row = dict[str, Any]


@contextmanager
def merged(draft: Path, path: Path, inputs: list[Place], *, is_whole: bool) -> Iterator[sqlite3.Connection]:
    """Give a connection in which a draft's tables are in a GeoPackage. The file is unchanged until it commits."""
    with (
        closing(sqlite3.connect(draft)) as source,
        closing(sqlite3.connect(path, timeout=COMMIT_WAIT_S, isolation_level=None)) as target,
    ):
        # With all changes held in memory, a run that is killed before it commits leaves nothing to roll back.
        target.execute("PRAGMA cache_spill = OFF")
        target.execute("BEGIN EXCLUSIVE")
        new = tables_of(source)
        records = [found[0] for table, metadata in new.items() if (found := read_metadata(metadata, table))]
        old = replaced_tables(path, tables_of(target), new, records[0].algorithm if records else "", is_whole=is_whole)
        for table in old:
            check_not_taken(Place(path, table, tr("The result")), inputs)
        # A layer that is opened without a name is the first in this register, so each table keeps its place there.
        places = dict(target.execute("SELECT lower(table_name), rowid FROM gpkg_contents"))
        last_place = max(places.values(), default=0)
        for table in old:
            _drop(target, table)
        for register in (*_BY_TABLE, *_METADATA):
            if _has(source, register) and not _has(target, register):
                _create(source, target, register, "table")
                _insert(target, "gpkg_extensions", _rows(source, "gpkg_extensions", table_name=register))
        for place, table in enumerate(new, start=last_place + 1):
            _copy(source, target, table, places.get(table.lower(), place))
        _copy_styles(source, target, last_place + len(new) + 1)
        yield target


def _drop(target: sqlite3.Connection, table: str) -> None:
    for row in _rows(target, "gpkg_geometry_columns", table_name=table):
        target.execute(f"DROP TABLE IF EXISTS {_quoted(_index_of(row))}")
    target.execute(f"DROP TABLE {_quoted(table)}")
    references = _rows(target, "gpkg_metadata_reference", table_name=table)
    for register in ("gpkg_metadata_reference", "gpkg_data_columns", *reversed(_BY_TABLE)):
        _delete(target, register, table_name=table)
    for reference in references:
        if not _rows(target, "gpkg_metadata_reference", md_file_id=reference["md_file_id"]):
            _delete(target, "gpkg_metadata", id=reference["md_file_id"])
    _delete(target, STYLE_TABLE, f_table_name=table, styleName=STYLE_NAME)


def _copy(source: sqlite3.Connection, target: sqlite3.Connection, table: str, place: int) -> None:
    """Copy a table with its index, its entries in the registers and its metadata."""
    _create(source, target, table, "table")
    entries = {register: _rows(source, register, table_name=table) for register in _BY_TABLE}
    (contents,) = entries["gpkg_contents"]
    contents["rowid"] = place
    if _rows(target, "gpkg_contents", identifier=contents["identifier"]):
        contents["identifier"] = None
    rows = _rows(source, table)
    for geometry in entries["gpkg_geometry_columns"]:
        system = _system_in(source, target, geometry["srs_id"])
        column = geometry["column_name"]
        if system != geometry["srs_id"]:
            rows = [row | {column: _in_system(row[column], system)} for row in rows]
        contents["srs_id"] = geometry["srs_id"] = system
        if _has(source, index := _index_of(geometry)):
            _create(source, target, index, "table")
            _insert(target, index, _rows(source, index))
    _insert(target, table, rows)
    for register, register_rows in entries.items():
        _insert(target, register, register_rows)
    # The triggers call GDAL's functions, so they come after the rows.
    _create(source, target, table, "trigger")
    for reference in _rows(source, "gpkg_metadata_reference", table_name=table):
        (metadata,) = _rows(source, "gpkg_metadata", id=reference["md_file_id"])
        _insert(target, "gpkg_metadata", [metadata | {"id": None}])
        (number,) = target.execute("SELECT last_insert_rowid()").fetchone()
        _insert(target, "gpkg_metadata_reference", [reference | {"md_file_id": number}])


def _copy_styles(source: sqlite3.Connection, target: sqlite3.Connection, place: int) -> None:
    """Make the draft's styles the default. Any that the user saved for a table of that name stay as a choice."""
    if not _has(target, STYLE_TABLE):
        if _has(source, STYLE_TABLE):
            _copy(source, target, STYLE_TABLE, place)
        return
    for style in _rows(source, STYLE_TABLE):
        _delete(target, STYLE_TABLE, f_table_name=style["f_table_name"], styleName=STYLE_NAME)
        target.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", [style["f_table_name"]])
        _insert(target, STYLE_TABLE, [style | {"id": None}])


def _system_in(source: sqlite3.Connection, target: sqlite3.Connection, number: int) -> int:
    """Return the target's number for a CRS of the source. Each file numbers those without a code in its own way."""
    (wanted,) = _rows(source, _SYSTEMS, srs_id=number)
    known = _rows(target, _SYSTEMS)
    for system in sorted(known, key=lambda system: system["srs_id"] != number):
        if _identity(system) == _identity(wanted):
            return system["srs_id"]
    numbers = [system["srs_id"] for system in known]
    if number in numbers:
        number = max(*numbers, _FIRST_OWN_SYSTEM) + 1
    wkt2 = "definition_12_063"
    if wkt2 in wanted and wkt2 not in _columns(target, _SYSTEMS):
        target.execute(f"ALTER TABLE {_SYSTEMS} ADD COLUMN {wkt2} TEXT NOT NULL DEFAULT 'undefined'")
        _insert(target, "gpkg_extensions", _rows(source, "gpkg_extensions", table_name=_SYSTEMS, column_name=wkt2))
    _insert(target, _SYSTEMS, [{wkt2: "undefined"} | wanted | {"srs_id": number}])
    return number


def _identity(system: Row) -> tuple[object, ...]:
    if system["organization"].upper() != "NONE" or system["srs_id"] <= 0:
        return system["organization"].upper(), system["organization_coordsys_id"]
    return (system.get("definition_12_063") if system["definition"] == "undefined" else system["definition"],)


def _in_system(geometry: bytes | None, number: int) -> bytes | None:
    """Change the number of the CRS in a geometry's header, whose fourth byte gives the byte order."""
    return geometry and geometry[:4] + struct.pack("<i" if geometry[3] & 1 else ">i", number) + geometry[8:]


def _index_of(geometry: Row) -> str:
    return f"rtree_{geometry['table_name']}_{geometry['column_name']}"


def _has(database: sqlite3.Connection, table: str) -> bool:
    return bool(_columns(database, table))


def _columns(database: sqlite3.Connection, table: str) -> list[str]:
    return [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [table])]


def _create(source: sqlite3.Connection, target: sqlite3.Connection, table: str, kind: str) -> None:
    for (statement,) in source.execute("SELECT sql FROM sqlite_master WHERE tbl_name = ? AND type = ?", [table, kind]):
        target.execute(statement)


def _rows(database: sqlite3.Connection, table: str, **equal: object) -> list[Row]:
    if not (columns := _columns(database, table)):
        return []
    rows = database.execute(" ".join(["SELECT * FROM", _quoted(table), _where(equal)]), list(equal.values()))
    return [dict(zip(columns, row)) for row in rows]


def _delete(database: sqlite3.Connection, table: str, **equal: object) -> None:
    if _has(database, table):
        database.execute(" ".join(["DELETE FROM", _quoted(table), _where(equal)]), list(equal.values()))


def _insert(database: sqlite3.Connection, table: str, rows: list[Row]) -> None:
    """Insert rows, without any columns that the table lacks."""
    if rows:
        known = {"rowid", *_columns(database, table)}
        columns = [name for name in rows[0] if name in known]
        names = ", ".join(map(_quoted, columns))
        marks = ", ".join("?" * len(columns))
        statement = " ".join(["INSERT INTO", _quoted(table), f"({names}) VALUES ({marks})"])
        database.executemany(statement, ([row[name] for name in columns] for row in rows))


def _where(equal: dict[str, object]) -> str:
    return "WHERE " + " AND ".join(f"{name} = ? COLLATE NOCASE" for name in equal) if equal else ""


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
