"""Layers from files and GeoDataFrames, and safe writing: what QGIS does for the engine when it is there."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError

from .errors import InputError
from .inputs.layer import Layer
from .wording import some_of

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
"""A frame, or a file. Name a layer inside a file as QGIS does: `town.gpkg|layername=roads`."""


def as_layer(source: Source, role: str) -> Layer:
    """Return a layer, which messages call by its file's name or else by its role."""
    name, frame = (role, source) if isinstance(source, pd.DataFrame) else _read(os.fspath(source), role)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Layer(name, frame, np.full(len(frame), None), "")
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return Layer(name, attributes, np.asarray(frame.geometry.values, dtype=object), _crs_text(frame.crs))


def _crs_text(crs: pyproj.CRS | None) -> str:
    # A GeoPackage has stand-ins for a CRS that was never set.
    return "" if crs is None or crs.name.startswith("Undefined") else crs.to_wkt()


def _read(source: str, role: str) -> tuple[str, pd.DataFrame]:
    path, _, layer = source.partition("|layername=")
    if not Path(path).exists():
        raise InputError(f"There is no file {path}. Check the path given for the {role}.")
    try:
        names = list(pyogrio.list_layers(path)[:, 0])
        layer = layer or (names[0] if len(names) == 1 else role)
        if layer not in names:
            raise InputError(f'{path} holds the layers {some_of(names)}. Choose one, as in "{path}|layername=NAME".')
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            # GDAL would read a text file in the locale's encoding, which differs from one computer to the next.
            encoding = "utf-8" if Path(path).suffix.lower() in (".csv", ".tsv") else None
            return layer, pyogrio.read_dataframe(path, layer, encoding, fid_as_index=True, on_invalid="ignore")
    except UnicodeDecodeError as error:
        raise InputError(f'{path} is not in UTF-8. Save it again as "CSV UTF-8", or as xlsx.') from error
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path} cannot be read as a map layer: {error}") from error


def project(source: str, target: str, xy: np.ndarray) -> np.ndarray:
    """The engine's projector outside QGIS."""
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        return np.full_like(xy, np.inf)
    return np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of the real one only when it is complete."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".waste-router-") as folder:
            draft = Path(folder) / path.name
            yield draft
            draft.replace(path)
    except (OSError, DataSourceError, DataLayerError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be written: {cause}. Check that its folder exists and has room, and that it is not open."
        ) from error
