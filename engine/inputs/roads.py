"""Read a road layer's lines and the fields that say how they may be driven."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..progress import Progress
from ..rule_settings import AccessSettings
from ..street_settings import StreetSettings
from ..wording import counted, some_of
from .layer import Layer
from .values import NO, YES, measure, speed_kph, word_list

FORWARD = {"yes", "y", "true", "1", "f", "ft", "forward"}
BACKWARD = {"-1", "reverse", "t", "tf", "backward"}
BOTH = {"", "no", "n", "false", "0", "b", "both"}
NO_STOPPING_CLASSES = {"motorway", "motorway_link"}
METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048, "'": 0.3048}
TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718, "lbs": 0.00045359}
NO_LIMIT = {"", "0", "none", "no", "default"}
NAME_FIELDS = ("name", "street", "street_name", "full_name", "road_name", "st_name")


def read_roads(layer: Layer, settings: StreetSettings, progress: Progress) -> pd.DataFrame:
    """Return one row for each plain line: geometry, forward, backward, speed_kph, name, level, stoppable, limits."""
    signs = _direction_signs(layer, settings, progress)
    levels = layer.texts(settings.level_field)
    in_tunnel = ~layer.texts(layer.find("tunnel")).str.lower().isin(NO | {""})
    on_motorway = layer.texts(layer.find("highway", "fclass")).str.lower().isin(NO_STOPPING_CLASSES)
    roads = pd.DataFrame(
        {
            "forward": signs >= 0,
            "backward": signs <= 0,
            "speed_kph": _speeds(layer, settings, progress),
            "name": layer.texts(settings.name_field or layer.find(*NAME_FIELDS)).to_numpy(),
            "level": pd.factorize(levels.where(levels != "", "0"))[0],
            "stoppable": ~(in_tunnel | on_motorway).to_numpy(),
        }
        | _limits(layer, settings if isinstance(settings, AccessSettings) else AccessSettings(), progress)
    )
    parts, feature = shapely.get_parts(layer.shapes, return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    if not is_line.any():
        raise InputError(f'Layer "{layer.name}" has no lines. Choose a layer of street centrelines as the roads.')
    lines = shapely.remove_repeated_points(parts[is_line])
    return roads.iloc[feature[is_line]].assign(geometry=lines).reset_index(drop=True)


def _direction_signs(layer: Layer, settings: StreetSettings, progress: Progress) -> np.ndarray:
    """Return 1 for one-way as drawn, -1 for one-way against the drawing, and 0 for two-way."""
    codes = layer.texts(settings.direction_field).str.lower()
    where = f'Field "{settings.direction_field}" of layer "{layer.name}"'
    given = dict.fromkeys(word_list(settings.forward_codes), 1) | dict.fromkeys(word_list(settings.backward_codes), -1)
    usual = dict.fromkeys(FORWARD, 1) | dict.fromkeys(BACKWARD, -1) | dict.fromkeys(BOTH, 0)
    if set(codes) - {""} and set(codes) <= {"t", "f", ""}:
        if not given.keys() & {"t", "f"}:
            raise InputError(
                f"{where} holds only T and F. If they mean true and false, enter T under "
                f"{settings.title('forward_codes')}. If they mean directions, enter F there, and T under "
                f"{settings.title('backward_codes')}."
            )
        usual |= {"t": 0, "f": 0}
    signs = codes.map(usual | given)
    cure = f" Enter any that mean one-way under {settings.title('forward_codes')}."
    _warn_of_codes(layer, settings.direction_field, codes[signs.isna()], "two-way", progress, cure)
    is_roundabout = layer.texts(layer.find("junction")).str.lower().isin({"roundabout", "circular"})
    return np.where(is_roundabout & (codes == ""), 1, signs.astype(float).fillna(0))


def _limits(layer: Layer, settings: AccessSettings, progress: Progress) -> dict[str, np.ndarray]:
    """Return the width and the weight that each line takes, and whether trucks are banned from it."""
    limits = {}
    for column, field, units in (
        ("width_m", settings.width_field, METRES),
        ("weight_t", settings.weight_field, TONNES),
    ):
        texts = layer.texts(field).str.lower()
        values = texts.map({text: measure(text, units) for text in set(texts)}).astype(float)
        _warn_of_codes(layer, field, texts[values.isna() & ~texts.isin(NO_LIMIT)], "no limit", progress)
        limits[column] = values.fillna(np.inf).to_numpy()
    bans = layer.texts(settings.ban_field).str.lower()
    _warn_of_codes(layer, settings.ban_field, bans[~bans.isin(YES | NO | {""})], "no ban", progress)
    return limits | {"is_banned": bans.isin(YES).to_numpy()}


def _warn_of_codes(
    layer: Layer, field: str, codes: pd.Series, taken_as: str, progress: Progress, cure: str = ""
) -> None:
    if len(codes):
        listed = some_of(f'"{code}" on {counted(count, "line")}' for code, count in codes.value_counts().items())
        progress.warn(
            f'Field "{field}" of layer "{layer.name}" has unknown codes, taken as {taken_as}: {listed}.{cure}'
        )


def _speeds(layer: Layer, settings: StreetSettings, progress: Progress) -> np.ndarray:
    texts = layer.texts(settings.speed_field)
    speeds = texts.map({text: speed_kph(text) for text in set(texts)}).astype(float)
    if settings.speed_field and (missing := int(speeds.isna().sum())):
        progress.warn(
            f'Field "{settings.speed_field}" of layer "{layer.name}" gives no speed for {counted(missing, "line")}; '
            f"{settings.default_speed:g} km/h is used there."
        )
    return speeds.fillna(settings.default_speed).to_numpy()
