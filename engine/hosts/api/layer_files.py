"""Layers from files and GeoDataFrames, and safe writing: what QGIS does for the engine when it is there."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError

from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.wording import some_of
from ...tables.inputs.coordinates import find_columns, with_positions
from ...tables.inputs.crs_names import real_crs
from ...tables.inputs.layer import Layer
from ...tables.inputs.size_limits import MOST_XML_BYTES, check_count, check_file
from ...tables.inputs.tables import read_table, tidy
from ...tables.inputs.text_files import GPX_POINTS, TABLE_SUFFIXES
from ...tables.run_record import COPY_PREFIX, read_metadata
from ...tables.storage.stored_tables import STYLE_TABLE, value_maps_in
from .graphs import layer_of_graph

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | nx.MultiDiGraph | Layer
"""A frame, a graph or a file. Name a layer or a sheet inside a file as QGIS does: `town.gpkg|layername=roads`."""

DATABASE_SUFFIXES = (".gpkg", ".sqlite", ".gdb")
WRITE_ERRORS = (DataSourceError, DataLayerError)
OWN_LAYERS = {
    "stops": (("importstops", "selectbins"), "output"),
    "roads": (("checknetwork",), "repaired"),
    "plan": ((), "visits"),
}
"""For a role: the algorithms, or else any, and that one of its outputs which plays the role under another name."""


def as_layer(source: Source, role: str, progress: Progress = SILENT, encoding: str = "") -> Layer:
    """Return a layer, which messages call by its file's name or else by its role."""
    if isinstance(source, Layer):
        return source
    if isinstance(source, nx.Graph):
        return layer_of_graph(source, role, progress)
    if isinstance(source, pd.DataFrame):
        check_count(f'Layer "{role}"', len(source), role)
        return _from_frame(role, source)
    name, _, inner = os.fspath(source).partition("|layername=")
    path = Path(name)
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path given for the {role}.")
    if path.suffix.lower() in TABLE_SUFFIXES:
        return _located(read_table(path, progress, encoding=encoding, sheet=inner, role=role), path.with_suffix(".prj"))
    layer = _from_frame(*_read(path, inner, role))
    return replace(layer, value_maps=value_maps_in(path, layer.name)) if path.suffix.lower() == ".gpkg" else layer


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
    if not any(find_columns(table)):
        return table
    table = with_positions(table, "")
    return replace(table, crs=prj.read_text(encoding="utf-8", errors="replace")) if prj.is_file() else table


def _read(path: Path, layer: str, role: str) -> tuple[str, pd.DataFrame]:
    if path.is_file() and path.suffix.lower() not in DATABASE_SUFFIXES:
        check_file(path, MOST_XML_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            names = [name for name in pyogrio.list_layers(path)[:, 0] if name != STYLE_TABLE]
            layer = layer or _layer_for(role, path, names)
            if layer not in names:
                raise InputError(
                    f'{path} holds the layers {some_of(names)}. Choose one, as in "{path}|layername=NAME".'
                )
            facts = pyogrio.read_info(path, layer)
            # This refuses a newer format.
            read_metadata(facts["layer_metadata"] or {}, layer)
            check_count(f'Layer "{layer}"', facts["features"], role)
            return layer, pyogrio.read_dataframe(path, layer, fid_as_index=True, on_invalid="ignore")
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        raise InputError(f"{path} cannot be read as a map layer: {error}") from error


def _layer_for(role: str, path: Path, names: list[str]) -> str:
    """Return a file's only layer, or the one that is named like a role, or the one of our own that plays the role."""
    if role == "tracks" and GPX_POINTS in names:
        return GPX_POINTS
    if len(names) == 1 or role in names:
        return role if role in names else names[0]
    algorithms, output = OWN_LAYERS.get(role, ((), ""))
    for name in [name for name in (COPY_PREFIX + role, output) if name in names]:
        found = read_metadata(pyogrio.read_info(path, name)["layer_metadata"] or {}, name)
        if found and (name != output or not algorithms or found[0].algorithm in algorithms):
            return name
    return role


def project(source: str, target: str, xy: np.ndarray) -> np.ndarray:
    """The engine's projector outside QGIS."""
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        return np.full_like(xy, np.inf)
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
