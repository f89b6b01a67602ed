"""Read a layer of polygons."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from .layer import Layer
from .values import quantities

_WITHHELD = r"-(1|(\d)\2+\d?|9)(\.0*)?"
"""Census tables mark a missing figure by a number such as -1, -9999 or -666666666."""


def read_areas(layer: Layer, progress: Progress) -> np.ndarray:
    """Return a layer's features as valid multipolygons, or None where there is no area."""
    parts, owner = shapely.get_parts(shapely.make_valid(layer.shapes), return_index=True)
    parts, inner_owner = shapely.get_parts(parts, return_index=True)
    is_polygon = shapely.area(parts) > 0
    if not is_polygon.any():
        raise InputError(tr('Layer "{layer}" has no polygons. Check its filter and selection.', layer=layer.name))
    areas = np.full(len(layer), None)
    shapely.multipolygons(parts[is_polygon], indices=owner[inner_owner][is_polygon], out=areas)
    if len(empty := layer.attributes.index[shapely.is_missing(areas)]):
        progress.warn(
            tr('These features of layer "{layer}" have no area: {listed}.', layer=layer.name, listed=some_of(empty))
        )
    return areas


def read_people(layer: Layer, field: str, progress: Progress) -> np.ndarray:
    """Return the people of each feature. One that is given twice counts once."""
    texts = layer.texts(field)
    is_code = texts.str.fullmatch(_WITHHELD).to_numpy(dtype=bool)
    if is_code.any():
        progress.warn(
            tr(
                'Field "{field}" of layer "{layer}" has {listed}, which is taken for a code for a missing figure.',
                field=field,
                layer=layer.name,
                listed=some_of(texts[is_code].unique()),
            )
        )
    counts = replace(layer, attributes=layer.attributes[~is_code], shapes=layer.shapes[~is_code])
    people = np.full(len(layer), np.nan)
    people[~is_code] = quantities(
        counts, field, [tr("feature {feature}", feature=feature) for feature in counts.attributes.index]
    )
    if missing := int(np.isnan(people).sum()):
        progress.warn(
            tr_plural(
                missing,
                '{count:,} area of layer "{layer}" with no population counts as empty.',
                '{count:,} areas of layer "{layer}" with no population count as empty.',
                layer=layer.name,
            )
        )
    return _each_once(layer, np.nan_to_num(people), progress)


def _each_once(layer: Layer, people: np.ndarray, progress: Progress) -> np.ndarray:
    """A join or a merge often repeats an area. Where the figures differ, they may be those of two groups or years."""
    outlines = shapely.to_wkb(shapely.normalize(shapely.simplify(layer.shapes, 0)))
    rows = pd.DataFrame({"outline": outlines, "people": people}, layer.attributes.index)
    is_peopled = rows["outline"].notna().to_numpy() & (people > 0)
    is_repeat = rows.duplicated().to_numpy() & is_peopled
    if is_repeat.any():
        progress.warn(
            tr(
                'These features of layer "{layer}" repeat another\'s outline and population, which count once: '
                "{listed}.",
                layer=layer.name,
                listed=some_of(rows.index[is_repeat]),
            )
        )
    counting = rows[is_peopled & ~is_repeat]
    if len(added := counting.index[counting.duplicated("outline")]):
        progress.warn(
            tr(
                'These features of layer "{layer}" have another\'s outline and a different population, and the two '
                "are added up: {listed}. If they are one area, delete one.",
                layer=layer.name,
                listed=some_of(added),
            )
        )
    return np.where(is_repeat, 0.0, people)
