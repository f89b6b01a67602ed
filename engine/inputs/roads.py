"""Read a road layer's lines and the fields that say how they may be driven."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..progress import Progress
from ..settings import StreetSettings
from ..wording import counted, some_of
from .layer import Layer
from .values import speed_kph

FORWARD = {"yes", "y", "true", "1", "f", "ft", "forward"}
BACKWARD = {"-1", "reverse", "t", "tf", "backward"}
BOTH = {"", "no", "n", "false", "0", "b", "both"}
NO_STOPPING_CLASSES = {"motorway", "motorway_link"}
NAME_FIELDS = ("name", "street", "street_name", "full_name", "road_name", "st_name")


def read_roads(layer: Layer, settings: StreetSettings, progress: Progress) -> pd.DataFrame:
    """Return one row for each plain line: geometry, forward, backward, speed_kph, name, level and stoppable."""
    signs = _direction_signs(layer, settings, progress)
    levels = layer.texts(settings.level_field)
    in_tunnel = ~layer.texts(layer.find("tunnel")).str.lower().isin({"", "no", "n", "f", "false", "0"})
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
    )
    parts, feature = shapely.get_parts(layer.shapes, return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    if not is_line.any():
        raise InputError(f'Layer "{layer.name}" has no lines. Choose a layer of street centrelines as the roads.')
    lines = shapely.remove_repeated_points(parts[is_line])
    return roads.iloc[feature[is_line]].assign(geometry=lines).reset_index(drop=True)


def _codes(text: str) -> set[str]:
    return {code.strip().lower() for code in text.split(",") if code.strip()}


def _direction_signs(layer: Layer, settings: StreetSettings, progress: Progress) -> np.ndarray:
    """Return 1 for one-way as drawn, -1 for one-way against the drawing, and 0 for two-way."""
    codes = layer.texts(settings.direction_field).str.lower()
    where = f'Field "{settings.direction_field}" of layer "{layer.name}"'
    given = dict.fromkeys(_codes(settings.forward_codes), 1) | dict.fromkeys(_codes(settings.backward_codes), -1)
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
    if len(unknown := codes[signs.isna()].value_counts()):
        listed = some_of(f'"{code}" on {counted(count, "line")}' for code, count in unknown.items())
        progress.warn(
            f"{where} has unknown codes, taken as two-way: {listed}. "
            f"Enter any that mean one-way under {settings.title('forward_codes')}."
        )
    is_roundabout = layer.texts(layer.find("junction")).str.lower().isin({"roundabout", "circular"})
    return np.where(is_roundabout & (codes == ""), 1, signs.astype(float).fillna(0))


def _speeds(layer: Layer, settings: StreetSettings, progress: Progress) -> np.ndarray:
    texts = layer.texts(settings.speed_field)
    speeds = texts.map({text: speed_kph(text) for text in set(texts)}).astype(float)
    if settings.speed_field and (missing := int(speeds.isna().sum())):
        progress.warn(
            f'Field "{settings.speed_field}" of layer "{layer.name}" gives no speed for {counted(missing, "line")}; '
            f"{settings.default_speed:g} km/h is used there."
        )
    return speeds.fillna(settings.default_speed).to_numpy()
