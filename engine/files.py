"""Layers from files and GeoDataFrames, and safe writing: what QGIS does for the engine when it is there."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError

from .errors import InputError
from .inputs.coordinates import find_columns, looks_like_degrees, shapes_of
from .inputs.layer import Layer
from .inputs.limits import MB, MOST_XML_BYTES, check_count, check_file
from .inputs.projection import LONLAT, real_crs
from .inputs.tables import read_table, tidy
from .inputs.text_files import TABLE_SUFFIXES
from .progress import SILENT, Progress
from .wording import some_of

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Layer
"""A frame, or a file. Name a layer or a sheet inside a file as QGIS does: `town.gpkg|layername=roads`."""

DATABASE_SUFFIXES = (".gpkg", ".sqlite", ".gdb")


def as_layer(source: Source, role: str, progress: Progress = SILENT) -> Layer:
    """Return a layer, which messages call by its file's name or else by its role."""
    if isinstance(source, Layer):
        return source
    if isinstance(source, pd.DataFrame):
        check_count(f'Layer "{role}"', len(source), role)
        return _from_frame(role, source)
    name, _, inner = os.fspath(source).partition("|layername=")
    path = Path(name)
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path given for the {role}.")
    if path.suffix.lower() in TABLE_SUFFIXES:
        return _located(read_table(path, progress, sheet=inner), path.with_suffix(".prj"))
    return _from_frame(*_read(path, inner, role))


def _from_frame(name: str, frame: pd.DataFrame) -> Layer:
    if not isinstance(frame, gpd.GeoDataFrame):
        return tidy(Layer(name, frame, np.full(len(frame), None), ""))
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Layer(
        name,
        attributes,
        np.asarray(frame.geometry.values, dtype=object),
        real_crs(frame.crs.to_wkt() if frame.crs else ""),
    )


def _located(table: Layer, prj: Path) -> Layer:
    """Give a table the shapes that its columns hold. They are in degrees if they can be, unless a .prj file says."""
    if not any(columns := find_columns(table)):
        return table
    shapes = shapes_of(table, columns)
    if prj.is_file():
        return replace(table, shapes=shapes, crs=prj.read_text(encoding="utf-8", errors="replace"))
    return replace(table, shapes=shapes, crs=LONLAT if looks_like_degrees(shapes) else "")


def _read(path: Path, layer: str, role: str) -> tuple[str, pd.DataFrame]:
    if path.is_file() and path.suffix.lower() not in DATABASE_SUFFIXES:
        check_file(path, MOST_XML_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            names = [name for name in pyogrio.list_layers(path)[:, 0] if name != "layer_styles"]
            layer = layer or (names[0] if len(names) == 1 else role)
            if layer not in names:
                raise InputError(
                    f'{path} holds the layers {some_of(names)}. Choose one, as in "{path}|layername=NAME".'
                )
            check_count(f'Layer "{layer}"', pyogrio.read_info(path, layer)["features"], role)
            return layer, pyogrio.read_dataframe(path, layer, fid_as_index=True, on_invalid="ignore")
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        raise InputError(f"{path} cannot be read as a map layer: {error}") from error


def project(source: str, target: str, xy: np.ndarray) -> np.ndarray:
    """The engine's projector outside QGIS."""
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        return np.full_like(xy, np.inf)
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


def check_not_open(path: Path) -> None:
    """Refuse to replace a database that is in use: its journal would be applied to the new file, and ruin it."""
    for journal in (path.with_name(f"{path.name}-{kind}") for kind in ("wal", "journal")):
        if journal.exists():
            raise InputError(f"{path} is open in another program. Close it there, or if it is not, delete {journal}.")


def _prove_room(file: IO[bytes]) -> None:
    """Raise if a file could not have grown: GDAL says nothing when the disk fills while it closes a GeoPackage."""
    size = file.seek(0, os.SEEK_END)
    for _ in range(1 + size // (2 * MB)):
        file.write(os.urandom(MB))
    file.flush()
    file.truncate(size)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of the real one only when it is complete."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".waste-router-") as folder:
            draft = Path(folder) / path.name
            yield draft
            with draft.open("r+b") as written:
                if path.suffix.lower() == ".gpkg":
                    _prove_room(written)
                os.fsync(written.fileno())
            check_not_open(path)
            draft.replace(path)
    except (OSError, DataSourceError, DataLayerError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be written: {cause}. Check that its folder exists and has room, and that it is not open."
        ) from error
