"""What a GeoPackage holds, and which of its tables a run may replace. Needs no third-party package."""

from __future__ import annotations

import html
import json
import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from datetime import datetime, timezone
from pathlib import Path
from typing import TypeVar

from ...base.errors import InputError
from ...base.translating import tr
from ..inputs.cells import ValueMaps, cell_text
from ..run_record import COPY_PREFIX, VALUE_MAPS_KEY, Record, read_metadata

STYLE_TABLE = "layer_styles"
STYLE_NAME = "Waste Router"
LOCK_WAIT_S = 0.5
_ITEM = re.compile(r'<MDI key="([^"]+)">(.*?)</MDI>', re.DOTALL)
"""How GDAL stores a layer's metadata."""
_SOURCES = ("importosm", "importstops", "checknetwork")
"""Their results are the town's data, which users go on to correct. No other algorithm replaces them."""

Seen = TypeVar("Seen")
Tables = dict[str, dict[str, str]]
"""The metadata of each table, by its name."""


def tables_in(path: Path) -> Tables:
    """Return the tables of a database but its styles and registers; none if a path leads to no database."""
    return _look_into(path, tables_of) or {}


def is_geopackage(path: Path) -> bool:
    query = "SELECT 1 FROM sqlite_master WHERE name = 'gpkg_contents'"
    return bool(_look_into(path, lambda database: database.execute(query).fetchall()))


def value_maps_in(path: Path, table: str) -> ValueMaps:
    """Return what QGIS shows for the codes of a GeoPackage's table: by its coded domains, or as a plan's copy says."""
    value_maps = json.loads(tables_in(path).get(table, {}).get(VALUE_MAPS_KEY, "{}"))

    def domains(database: sqlite3.Connection) -> list[tuple[str, str, str]]:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_data_column_constraints'").fetchall():
            return []
        return database.execute(
            "SELECT column_name, value, codes.description FROM gpkg_data_columns "
            "JOIN gpkg_data_column_constraints AS codes USING (constraint_name) "
            "WHERE table_name = ? COLLATE NOCASE AND constraint_type = 'enum' AND codes.description != ''",
            [table],
        ).fetchall()

    for field, stored, shown in _look_into(path, domains) or ():
        value_maps.setdefault(field, {})[cell_text(stored)] = cell_text(shown)
    return value_maps


def check_unlocked(path: Path) -> None:
    _look_into(path, lambda database: database.execute("BEGIN IMMEDIATE"))


def _look_into(path: Path, look: Callable[[sqlite3.Connection], Seen]) -> Seen | None:
    if not path.is_file():
        return None
    try:
        with closing(sqlite3.connect(path, timeout=LOCK_WAIT_S)) as database:
            return look(database)
    except sqlite3.Error as error:
        if "not a database" in str(error):
            return None
        raise unusable(path, error) from error


def tables_of(database: sqlite3.Connection) -> Tables:
    names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")]
    tables: Tables = {
        name: {} for name in names if name != STYLE_TABLE and not name.startswith(("gpkg_", "rtree_", "sqlite_"))
    }
    if {"gpkg_metadata", "gpkg_metadata_reference"} <= set(names):
        spelling = {name.lower(): name for name in tables}
        for table, text in database.execute(
            "SELECT table_name, metadata FROM gpkg_metadata JOIN gpkg_metadata_reference ON id = md_file_id "
            "WHERE reference_scope = 'table'"
        ):
            if name := spelling.get(table.lower()):
                tables[name] |= {key: html.unescape(value) for key, value in _ITEM.findall(str(text))}
    return tables


def unusable(path: Path, error: sqlite3.Error) -> InputError:
    if "locked" in str(error):
        return InputError(
            tr("Nothing can be written to {path}, which is locked. Close it in other programs.", path=path)
        )
    return InputError(
        tr(
            "{path} cannot be written: {error}. Check that it is not damaged, and that the disk has room.",
            path=path,
            error=error,
        )
    )


def replaced_tables(path: Path, stored: Tables, names: Iterable[str], algorithm: str, *, is_whole: bool) -> list[str]:
    """Return the stored tables that give way to new ones of some names. Refuse any that is no earlier result.

    A whole result also takes the place of the rest of each earlier one that it meets, so that no two are mixed.
    """
    wanted = {name.lower() for name in names}
    met = [table for table in stored if table.lower() in wanted]
    runs = set()
    for table in met:
        found = read_metadata(stored[table], table)
        if found is None or (found[0].algorithm != algorithm and found[0].algorithm in _SOURCES):
            raise InputError(
                tr(
                    'The layer "{table}" in {path} would be replaced, and it is no earlier result of this kind. '
                    "Choose another file or another name, or delete that layer first.",
                    table=table,
                    path=path,
                )
            )
        if found[0].valid_from:
            raise InputError(
                tr(
                    "{path} holds an adopted plan, which is never replaced. Choose another file, or adopt the change "
                    "as "
                    "a new edition.",
                    path=path,
                )
            )
        runs.add(found[0].run)
    # A table that was copied or renamed no longer has the name of its output, and stays.
    rest = [
        table
        for table, metadata in stored.items()
        if metadata.get("WASTE_ROUTER_RUN") in runs and metadata.get("WASTE_ROUTER_OUTPUT") == table
    ]
    return list(dict.fromkeys(met + rest)) if is_whole else met


def style_row(table: str, geometry_column: str, qml: str) -> dict[str, str | bool]:
    """Return the row that makes a style a table's default."""
    empty = dict.fromkeys(["f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui"], "")
    filled = {"f_table_name": table, "f_geometry_column": geometry_column, "styleName": STYLE_NAME, "styleQML": qml}
    return {**empty, **filled, "useAsDefault": True, "update_time": f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%SZ}"}


def outputs_by_run(path: Path) -> list[tuple[Record, dict[str, str]]]:
    """Return the record of each run whose results a GeoPackage holds, with the table of each of its outputs."""
    runs: dict[str, tuple[Record, dict[str, str]]] = {}
    for table, metadata in tables_in(path).items():
        record, output = read_metadata(metadata, table) or (None, "")
        if record is not None and not output.startswith(COPY_PREFIX):
            _, tables = runs.setdefault(record.run, (record, {}))
            if table == output or output not in tables:
                tables[output] = table
    return list(runs.values())


def input_copies(path: Path, record: Record) -> dict[str, str]:
    """Return the source of each input that a plan file has a copy of, by parameter name.

    An edition has copies only of what has changed. The others are those of the editions before it.
    """
    copies = []
    for table, metadata in tables_in(path).items() if record.has_copies else ():
        of_copy, output = read_metadata(metadata, table) or (record, table)
        if output.startswith(COPY_PREFIX) and table == of_copy.table_of(output) and of_copy.edition <= record.edition:
            copies.append((of_copy.edition, output.removeprefix(COPY_PREFIX).upper(), table))
    return {key: f"{path}|layername={table}" for _, key, table in sorted(copies) if key in record.inputs}


def editions_in(path: Path) -> list[Record]:
    """Return the record of each edition of an adopted plan, from the first on."""
    return sorted(
        (record for record, _ in outputs_by_run(path) if record.valid_from), key=lambda record: record.edition
    )
