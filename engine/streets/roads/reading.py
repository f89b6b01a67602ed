"""Read a road layer's lines and the fields that say how they may be driven."""

from __future__ import annotations

import math
import re
from functools import partial

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.fleet_settings import StreetLimitSettings
from ...base.declarations.route_settings import Kerb
from ...base.declarations.street_settings import StreetSettings
from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.units import speed_text
from ...base.wording import sentences, some_of
from ...tables.inputs.layer import Layer
from ...tables.inputs.values import NO, SPEED_UNITS, YES, measure, speed_kph, word_list
from . import classes, directions
from .classes import CLASSES, Stopping, class_named
from .conditions import Restriction, read_restrictions
from .directions import Flow, given_codes, is_direction, read_flows
from .fields import FieldReader, UnknownCodes
from .osm_layers import highways, is_from_osm, is_highway
from .osm_tags import ONE_WAY_BY
from .sizes import METRES, NO_LIMIT, SIZES, limit_value

NAME_FIELDS = ("name", "street", "street_name", "full_name", "road_name", "st_name")
SIDES = {"": ""} | {kerb.word: kerb.word for kerb in (Kerb.RIGHT, Kerb.LEFT)}
SIDES |= dict.fromkeys(("both", "both sides", "either", "two", "2", "0"), "both")
SIDES |= dict.fromkeys(("one", "one side", "single", "kerb", "curb", "1"), "one")
_SIDES_IN_WORDS = {
    "": marked("as set"),
    "both": marked("both sides in one pass"),
    "one": marked("one kerb"),
    "left": marked("left kerb"),
    "right": marked("right kerb"),
}
_BANS_IN_WORDS = {
    "": marked("no ban"),
    "both": marked("truck ban"),
    "forward": marked("ban as drawn"),
    "backward": marked("ban against the drawing"),
}
_ENDS_IN_WORDS = {"": marked("as set"), "turn": marked("turn"), "reverse": marked("reverse"), "tight": marked("tight")}
DEAD_ENDS = {"": ""} | dict.fromkeys(("turn", "circle", "turning circle", "turning_circle"), "turn")
DEAD_ENDS |= dict.fromkeys(("reverse", "reverse in", "back in"), "reverse")
DEAD_ENDS |= dict.fromkeys(("tight", "too tight", "mouth"), "tight")
_FLAGS = dict.fromkeys(YES, True) | dict.fromkeys(NO | {""}, False)
_BANS = {code: "both" if is_set else "" for code, is_set in _FLAGS.items()} | {
    way: way for way in ("forward", "backward")
}


def read_roads(
    layer: Layer, settings: StreetSettings, progress: Progress, *, unknown: list[UnknownCodes] | None = None
) -> pd.DataFrame:
    """Return one row for each plain line, in the columns that `network/streets.py` lists.

    Codes that are not understood get a warning, and are added to `unknown`.
    """
    is_osm = is_from_osm(layer, settings)
    fields = FieldReader(layer, settings, progress)
    limits = StreetLimitSettings.taken_from(settings)
    flows = _flows(fields, settings, is_osm)
    roads = pd.DataFrame(
        {
            "feature": np.arange(len(layer)),
            "forward": flows != Flow.BACKWARD,
            "backward": flows != Flow.FORWARD,
            "is_closed": flows == Flow.CLOSED,
            "speed_kph": _speeds(fields, settings, is_osm),
            "name": layer.texts(name_field_of(layer, settings.name_field)).to_numpy(),
            "sides": fields.read(
                limits.sides_field,
                SIDES.get,
                tr("empty"),
                tr("Write both or one, or leave it empty."),
                _SIDES_IN_WORDS.__getitem__,
            ),
            **_levels(layer, settings),
            **_classes(fields, settings),
            **_limits(fields, limits),
            **_ends(fields, limits, is_osm),
        }
    )
    in_tunnel = ~layer.texts(layer.find("tunnel")).str.lower().isin(NO | {""}).to_numpy()
    stopping = np.array([CLASSES[road_class].stopping for road_class in roads["road_class"]], dtype=int)
    stopping = np.where(roads["level"] != 0, np.maximum(stopping, Stopping.LAST), stopping)
    roads["stopping"] = np.where(in_tunnel, Stopping.NEVER, stopping)
    if unknown is not None:
        unknown += fields.unknown
    parts, feature = shapely.get_parts(layer.shapes, return_index=True)
    is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    if is_osm and not (is_kept := is_highway(layer)).all():
        progress.note(
            tr_plural(
                (~is_kept).sum(),
                "Left out {count:,} line whose class is neither road nor footpath.",
                "Left out {count:,} lines whose class is neither road nor footpath.",
            )
        )
        is_line &= is_kept[feature]
    if (is_no_street := flows == Flow.NO_STREET).any():
        progress.note(
            tr_plural(
                is_no_street.sum(),
                "Left out {count:,} line that the one-way field marks as no street.",
                "Left out {count:,} lines that the one-way field marks as no street.",
            )
        )
        is_line &= ~is_no_street[feature]
    if not is_line.any():
        raise InputError(
            tr('Layer "{layer}" has no lines. Choose a layer of street centrelines as the roads.', layer=layer.name)
        )
    lines = shapely.remove_repeated_points(parts[is_line])
    return roads.iloc[feature[is_line]].assign(geometry=lines).reset_index(drop=True)


def name_field_of(layer: Layer, chosen: str) -> str:
    """Return the field with the streets' names: the user's, or else one of the usual name, if there is any."""
    return layer.find(chosen) or chosen or layer.find(*NAME_FIELDS)


def _flows(fields: FieldReader, settings: StreetSettings, is_osm: bool) -> np.ndarray:
    layer = fields.layer
    field = settings.direction_field
    codes = fields.codes(field, is_direction, given_codes(settings))
    try:
        flows = read_flows(codes, fields.where(field), settings, is_osm, fields.progress)
    except InputError:
        fields.show(field, np.full(len(codes), ""))
        raise
    fields.show(
        field, flows.map({flow: tr(words) for flow, words in directions.IN_WORDS.items()}).fillna("").to_numpy()
    )
    cure = tr("Enter any that mean one-way under {setting}.", setting=settings.title("forward_codes"))
    fields.doubt(field, codes[flows.isna()], tr("two-way"), cure)
    is_implied = _is_roundabout(layer) | (is_osm and highways(layer).isin(ONE_WAY_BY["highway"]).to_numpy())
    return np.where(is_implied & (codes == ""), Flow.FORWARD, flows.fillna(Flow.BOTH))


def _is_roundabout(layer: Layer) -> np.ndarray:
    return layer.texts(layer.find("junction")).str.lower().isin(ONE_WAY_BY["junction"]).to_numpy()


def _speeds(fields: FieldReader, settings: StreetSettings, is_osm: bool) -> np.ndarray:
    field = settings.speed_field
    texts = fields.codes(field, lambda text: speed_kph(text) > 0)
    plain = fields.unit(field, SPEED_UNITS)
    speeds = texts.map({text: speed_kph(text, plain) for text in set(texts)}).astype(float)
    if field and (missing := int(speeds.isna().sum())):
        unread = some_of(f'"{text}"' for text in texts[speeds.isna() & ~texts.isin(("", "0"))].unique())
        # Most streets in OpenStreetMap have no speed.
        fault = tr_plural(
            missing,
            "{where} gives no speed for {count:,} line; {default_speed} is used there.",
            "{where} gives no speed for {count:,} lines; {default_speed} is used there.",
            where=fields.where(field),
            default_speed=speed_text(settings.default_speed),
        )
        cure = (
            tr(
                "It has {unread}. Write a number, such as 30 or 20 mph. {or_say}",
                unread=unread,
                or_say=say_what_it_means(),
            )
            if unread
            else ""
        )
        (fields.progress.note if is_osm else fields.progress.warn)(sentences(fault, cure))
    return speeds.fillna(settings.default_speed).to_numpy()


def _levels(layer: Layer, settings: StreetSettings) -> dict[str, np.ndarray]:
    """Return each line's levels as steps from the ground, which is 0 or empty, or else the commonest value."""
    if bool(settings.from_level_field) != bool(settings.to_level_field):
        raise InputError(
            tr(
                "Choose both {from_level_field} and {to_level_field}. For one level along the whole line, choose "
                "{level_field} instead.",
                from_level_field=settings.title("from_level_field"),
                to_level_field=settings.title("to_level_field"),
                level_field=settings.title("level_field"),
            )
        )
    whole = layer.texts(settings.level_field)
    own_ends = (layer.texts(field) for field in (settings.from_level_field, settings.to_level_field))
    ends = pd.concat([levels.mask(levels == "", whole.to_numpy()) for levels in own_ends], ignore_index=True)
    ends = ends.mask(ends == "", "0")
    numbers = pd.to_numeric(ends, errors="coerce")
    ranks, values = pd.factorize(ends if numbers.isna().any() else numbers, sort=True)
    ground = next((rank for rank, value in enumerate(values) if value in (0, "0")), np.bincount(ranks).argmax())
    first, last = (ranks - ground).reshape(2, -1)
    # A line that rises at one end only is a ramp, and lies on the ground.
    return {"level": np.where(abs(first) < abs(last), first, last), "from_level": first, "to_level": last}


def _classes(fields: FieldReader, settings: StreetSettings) -> dict[str, np.ndarray]:
    given = {"": "local"} | dict.fromkeys(word_list(settings.main_classes), "main")
    given |= dict.fromkeys(word_list(settings.access_classes), "access")
    cure = tr("Enter those of main roads under {setting}.", setting=settings.title("main_classes"))
    # Once the user has sorted the codes, the rest are local streets.
    otherwise = "local" if len(given) > 1 else None

    def class_of(text: str) -> str | None:
        return given.get(text) or class_named(text) or otherwise

    found = fields.read(settings.class_field, class_of, tr("local streets"), cure, classes.IN_WORDS.__getitem__, given)
    if not settings.class_field:
        found = np.where(highways(fields.layer).isin(("motorway", "motorway_link")), "motorway", found)
    in_words = {True: marked("footpath"), False: marked("road")}.__getitem__
    is_footpath = fields.read(
        settings.footpath_field, _FLAGS.get, tr("a road"), tr("Write yes or no."), in_words
    ).astype(bool)
    if not settings.footpath_field:
        is_footpath = found == "footpath"
    return {"road_class": found, "is_footpath": is_footpath}


def _limits(fields: FieldReader, settings: StreetLimitSettings) -> dict[str, np.ndarray]:
    def limit(text: str, units: dict[str, float], plain: float) -> float | None:
        value = math.inf if text in NO_LIMIT else limit_value(text, units, plain)
        return value if value > 0 else None

    def restrictions(text: str) -> tuple[Restriction, ...] | None:
        return () if text in NO | {"", "none", "never"} else read_restrictions(text)

    columns = {}
    for size in SIZES.values():
        field = getattr(settings, size.setting)
        cure = (
            tr("Write a number in metres, or leave it empty.")
            if size.units is METRES
            else tr("Write a number in tonnes, or leave it empty.")
        )
        meaning = partial(limit, units=size.units, plain=fields.unit(field, size.units))
        columns[size.column] = fields.read(field, meaning, tr("no limit"), cure).astype(float)
    bans = fields.read(settings.ban_field, _BANS.get, tr("no ban"), tr("Write yes or no."), _BANS_IN_WORDS.__getitem__)
    hours = fields.read(settings.closed_hours_field, restrictions, tr("open"), tr("Write hours such as 22:00-06:00."))
    others = fields.read(settings.conditions_field, restrictions, tr("open"), tr("Write one like no @ (weight>7.5)."))
    return columns | {
        "bans_forward": np.isin(bans, ("both", "forward")),
        "bans_backward": np.isin(bans, ("both", "backward")),
        "restrictions": hours + others,
    }


def _ends(fields: FieldReader, settings: StreetLimitSettings, is_osm: bool) -> dict[str, np.ndarray]:
    """Return what concerns the spots at which a vehicle must turn round."""

    def dead_end(text: str) -> tuple[str, float] | None:
        seconds = measure(re.sub(r"^reverse[\s:=]*", "", text), {"": 1.0, "s": 1.0, "min": 60.0})
        return ("reverse", seconds) if seconds > 0 else (DEAD_ENDS[text], math.nan) if text in DEAD_ENDS else None

    cure = tr("Write turn, reverse, tight, or the seconds that reversing takes.")
    marks = fields.read(settings.dead_end_field, dead_end, tr("empty"), cure, lambda mark: _ENDS_IN_WORDS[mark[0]])
    layer = fields.layer
    turning = layer.texts(layer.find("turning") if is_osm else "").str.lower()
    return {
        "dead_end": np.array([kind for kind, _ in marks], dtype=object),
        "reverse_s": np.array([seconds for _, seconds in marks], dtype=float),
        "is_roundabout": _is_roundabout(layer),
        "turns_at_start": turning.isin(("start", "both")).to_numpy(),
        "turns_at_end": turning.isin(("end", "both")).to_numpy(),
        "barrier": layer.texts(layer.find("barrier") if layer.graph or layer.find("road_class") else "").to_numpy(),
    }
