"""Read a layer of polygons."""

from __future__ import annotations

import numpy as np
import shapely

from ..errors import InputError
from ..progress import Progress
from ..wording import counted, some_of
from .layer import Layer
from .values import quantities


def read_areas(layer: Layer, progress: Progress) -> np.ndarray:
    """Return a layer's features as valid multipolygons, or None where there is no area."""
    parts, owner = shapely.get_parts(shapely.make_valid(layer.shapes), return_index=True)
    parts, inner_owner = shapely.get_parts(parts, return_index=True)
    is_polygon = shapely.area(parts) > 0
    if not is_polygon.any():
        raise InputError(f'Layer "{layer.name}" has no polygons. Check its filter and selection.')
    areas = np.full(len(layer), None)
    shapely.multipolygons(parts[is_polygon], indices=owner[inner_owner][is_polygon], out=areas)
    if len(empty := layer.attributes.index[shapely.is_missing(areas)]):
        progress.warn(f'These features of layer "{layer.name}" have no area: {some_of(empty)}.')
    return areas


def read_people(layer: Layer, field: str, kind: str, progress: Progress) -> np.ndarray:
    """Return the people of each feature, which messages call a `kind`."""
    people = quantities(layer, field, [f"feature {feature}" for feature in layer.attributes.index])
    if missing := int(np.isnan(people).sum()):
        progress.warn(f'{counted(missing, kind)} of layer "{layer.name}" with no population count as empty.')
    return np.nan_to_num(people)
