"""Read collection points, depots and disposal sites."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..progress import Progress
from ..settings import RouteSettings
from ..wording import counted, figure, some_of
from .layer import Layer
from .values import quantities


def stop_ids(layer: Layer, id_field: str, progress: Progress) -> np.ndarray:
    """Return each stop's ID as typed. The feature ID stands in for a missing one."""
    _require_features(layer)
    feature_ids = layer.attributes.index.astype(str).to_numpy(dtype=object)
    if not id_field:
        return feature_ids
    ids = layer.texts(id_field).to_numpy(dtype=object)
    where = f'Field "{id_field}" of layer "{layer.name}"'
    if (is_empty := ids == "").any():
        ids = np.where(is_empty, "feature " + feature_ids, ids)
        progress.warn(f"{where} is empty for {counted(is_empty.sum(), 'stop')}, which are named by feature ID.")
    if len(repeated := pd.unique(ids[pd.Series(ids).duplicated()])):
        progress.warn(f"{where} repeats these IDs: {some_of(repeated)}. Each feature is still a stop of its own.")
    return ids


def read_stops(layer: Layer, settings: RouteSettings, progress: Progress) -> pd.DataFrame:
    """Return one row for each feature: stop_id, geometry, amount and service_s."""
    ids = stop_ids(layer, settings.id_field, progress)
    amounts = quantities(layer, settings.amount_field, [f"stop {stop_id}" for stop_id in ids])
    if settings.amount_field and (missing := int(np.isnan(amounts).sum())):
        progress.warn(
            f'Field "{settings.amount_field}" of layer "{layer.name}" is empty for {counted(missing, "stop")}; '
            f"{figure(settings.default_amount)} is used there."
        )
    return pd.DataFrame(
        {
            "stop_id": ids,
            "geometry": layer.shapes,
            "amount": np.nan_to_num(amounts, nan=settings.default_amount),
            "service_s": float(settings.service_seconds),
        }
    )


def centres(shapes: np.ndarray) -> np.ndarray:
    """Return one point on each shape, or None."""
    return shapely.point_on_surface(shapes)


def read_facilities(layer: Layer, kind: str) -> pd.DataFrame:
    """Return one row for each depot or disposal site: name, geometry, and the title that messages call it by."""
    _require_features(layer)
    names = layer.texts(layer.find("name", "id")).to_numpy(dtype=object)
    names = np.where(names == "", [f"{kind} {number + 1}" for number in range(len(layer))], names)
    titles = [f'"{name}" in layer "{layer.name}"' for name in names]
    if len(nowhere := np.flatnonzero(shapely.is_missing(layer.shapes))):
        raise InputError(f"{titles[nowhere[0]]} has no usable geometry. Give it a position or delete it.")
    return pd.DataFrame({"name": names, "geometry": layer.shapes, "title": titles})


def _require_features(layer: Layer) -> None:
    if not len(layer):
        raise InputError(f'Layer "{layer.name}" has no features. Add some, or check its filter and selection.')
