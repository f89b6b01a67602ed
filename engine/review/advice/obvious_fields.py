"""Find the fields that a layer obviously has for some settings, by their names and their values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from ...base.declarations.options import Settings
from ...base.declarations.street_settings import StreetSettings
from ...base.errors import InputError
from ...base.progress import SILENT
from ...base.translating import tr
from ...planners.week.settings import MOST_WEEKS
from ...streets.roads.classes import class_named
from ...streets.roads.directions import Flow, read_flows
from ...streets.roads.osm_layers import PICKED_SETTINGS, is_from_osm
from ...streets.roads.sizes import METRES, TONNES, limit_value
from ...tables.inputs.address_fields import address_fields
from ...tables.inputs.day_fields import split_cell
from ...tables.inputs.layer import Layer, plain_name
from ...tables.inputs.values import NO, YES, speed_kph
from ...tables.inputs.weekdays import understood_days, week_named

MOST_VALUES = 0.8
"""The share of a field's values that must make sense."""
MOST_DAYS = 0.5
"""The same for days, which are seldom anything else."""


class Sign(NamedTuple):
    names: tuple[str, ...]
    """Patterns for the field's whole name without case or separators, the most telling first."""
    fits: Callable[[pd.Series], bool]
    """It is given the values that are not empty, as text under the field's name."""
    changes_routes: bool = False
    """A run that leaves such a field unused gets a warning."""


def _mostly(test: Callable[[str], object]) -> Callable[[pd.Series], bool]:
    return lambda texts: (
        sum(count for text, count in texts.value_counts().items() if test(text.lower())) >= MOST_VALUES * len(texts)
    )


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d[\d.,\s]*", text))


def _is_time(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,2}[:.]?\d\d(:\d\d)?\s*([ap]m)?", text))


def _has_one_ways(texts: pd.Series) -> bool:
    try:
        flows = read_flows(texts.str.lower(), "", StreetSettings(direction_field=str(texts.name)), False, SILENT)
    except InputError:
        # The codes are of one-ways, and only their meaning is in doubt.
        return True
    return flows.notna().mean() >= MOST_VALUES and flows.isin((Flow.FORWARD, Flow.BACKWARD)).any()


def _has_speeds(texts: pd.Series) -> bool:
    known = texts[texts != "0"]
    return len(known) > 0 and _mostly(lambda text: 5 <= speed_kph(text) <= 140)(known)


def _has_limits(units: dict[str, float]) -> Callable[[pd.Series], bool]:
    return lambda texts: any(limit_value(text, units) > 0 for text in texts.unique())


def _has_classes(texts: pd.Series) -> bool:
    return _mostly(class_named)(texts) and len({class_named(text) for text in texts.unique()} - {""}) > 1


def _has_flags(texts: pd.Series) -> bool:
    return _mostly((YES | NO).__contains__)(texts) and texts.str.lower().isin(YES).any()


def _has_days(texts: pd.Series) -> bool:
    """A field whose values are mostly days is suggested, so that the rest can be settled."""
    cells = texts.map({text: split_cell(text, MOST_WEEKS).days for text in texts.unique()})
    masks, _ = understood_days([text for text in cells.unique()[:200] if text], "", "")
    return bool(masks) and cells.isin([*masks, ""]).mean() >= MOST_DAYS


def _has_routes(texts: pd.Series) -> bool:
    return texts.name == "today_route" or 1 < texts.nunique() <= len(texts) / 5


_has_words = _mostly(lambda text: re.search(r"[^\W\d_]{2}", text))
_ONE_WAY = r"\w*(oneway|einbahn|sensunique|senseunico|trafdir|ajosuunta|rijrichtng)\w*"
_DIRECTION = r"(traffic|travel|driving)?(direction|dir|flow)(of)?(travel|traffic)?(code|desc)?|sens|sentido|richt[iu]ng"
_STREET = "(full|st|street|road|rd)name|fullstreet|street"
_OTHER_STREET = "stra(ss|ß)e(nname)?|straat(naam)?|sttnaam|rue|nom(voie|rue)?|calle|nombre|via|nome|nimi|label"
_LIMIT = r"(max|limit|lim){0}\w*|{0}(max|limit|lim|restr)\w*"
SIGNS = {
    "direction_field": Sign((_ONE_WAY, _DIRECTION), _has_one_ways, True),
    "speed_field": Sign(
        (r"\w*(speed|kph|kmh|mph|vitesse|velocidad|snelheid|geschw|nopeus)\w*|tempo(limit)?",), _has_speeds, True
    ),
    "name_field": Sign(("name", "street", _STREET, _OTHER_STREET), _has_words),
    "class_field": Sign((r"\w*(class|hierarchy|mtfcc)\w*", r"\w*(type|category|function)\w*"), _has_classes),
    "height_field": Sign((_LIMIT.format("height") + r"|\w*clearance\w*",), _has_limits(METRES), True),
    "weight_field": Sign((_LIMIT.format("(weight|load)"),), _has_limits(TONNES), True),
    "width_field": Sign((_LIMIT.format("width"),), _has_limits(METRES), True),
    "ban_field": Sign((r"(truck|hgv|lorry)s?(ban|restr|prohib)\w*|no(truck|hgv)s?",), _has_flags, True),
    "lanes_field": Sign(("(num(ber)?|n[or])?(of)?lanes",), _mostly(_is_number)),
    "amount_field": Sign(
        (r"(waste|bin)?(amount|quantity|demand)\w*|(weight|waste)?(kg|kgs|lbs|litres|liters|tonnes)|waste|menge",),
        _mostly(_is_number),
        True,
    ),
    "id_field": Sign(
        (
            r"(full)?(address|adresse|adres|direccion)",
            r"(bin|stop|container|asset|account|customer)?(id|name|code|no|number)|account",
            r"\w{2,}id",
        ),
        lambda texts: texts.nunique() >= 0.95 * len(texts),
    ),
    "address_street_field": Sign(("addr:?street", _STREET), _has_words),
    "note_field": Sign((r"(crew|driver|delivery)?(notes?|remarks?|instructions?)|hinweis|observaciones",), _has_words),
    "today_week_field": Sign((r"\w*(week|woche|semana|semaine|vecka)(ab)?",), _mostly(week_named)),
    "today_route_field": Sign(
        ("todayroute", r"(today|current|collection)?(route|round|tour|circuito?|ruta)(id|no|name|number)?"), _has_routes
    ),
    "people_field": Sign(
        (r"people|persons|residents|inhabitants|pop(ulation)?\d*|einwohner|habitantes|人口數?",), _mostly(_is_number)
    ),
    "today_time_field": Sign((r"arriv(e|al|es)(time)?|ankunft|llegada|[抵到]達時間|到达时间",), _mostly(_is_time)),
    "departure_field": Sign((r"(depart(ure|s)?|leaves?)(time)?|abfahrt|salida|離開時間|离开时间",), _mostly(_is_time)),
    "today_days_field": Sign(("todaydays", r"(collection|pickup|service|week|trash|garbage)?days?"), _has_days),
    "today_order_field": Sign(("todayorder",), _mostly(_is_number)),
    "today_trip_field": Sign(("todaytrip",), _mostly(_is_number)),
}


def obvious_fields(layers: Mapping[str, Layer], settings: Settings) -> dict[str, str]:
    """Return a field, or an empty string, for each setting that has a sign and whose layer is there."""
    known = {name: layers[option.field_of] for name, _, option in settings.declared() if option.field_of in layers}
    fields = {name: _obvious(layer, name, settings) for name, layer in known.items() if name in SIGNS}
    if "address_field" in known:
        fields["address_field"] = address_fields(known["address_field"])
    # Today's weeks and routes mean nothing without its days, unless they come with their order.
    has_days = (
        fields.get("today_days_field") or getattr(settings, "today_days_field", "") or fields.get("today_order_field")
    )
    is_timetable = fields.get("today_time_field") and fields.get("departure_field")
    timetable = {
        name: fields[name] if is_timetable else "" for name in ("today_time_field", "departure_field") if name in fields
    }
    return {
        name: field if has_days or not name.startswith("today_") else "" for name, field in fields.items()
    } | timetable


def unused_fields(layers: Mapping[str, Layer], settings: Settings) -> Iterator[tuple[str, str, str]]:
    """Yield the setting, the field and a warning for each obvious field that would change the routes."""
    used = {str(getattr(settings, name)).casefold() for name, _, option in settings.declared() if option.field_of}
    for name, _, option in settings.declared():
        is_open = name in SIGNS and SIGNS[name].changes_routes and not getattr(settings, name)
        # Streams and a given plan bring their own amounts.
        if not is_open or option.field_of not in layers or (name == "amount_field" and _has_own_amounts(layers)):
            continue
        if (field := _obvious(layer := layers[option.field_of], name, settings)) and field.casefold() not in used:
            yield (
                name,
                field,
                (
                    tr(
                        'Field "{field}" of layer "{layer}" is not used. If it is what its name says, choose it as '
                        "{setting}.",
                        field=field,
                        layer=layer.name,
                        setting=settings.title(name),
                    )
                ),
            )


def _has_own_amounts(layers: Mapping[str, Layer]) -> bool:
    return "streams" in layers or "plan" in layers or any(layer.find("along_m") for layer in layers.values())


def _obvious(layer: Layer, name: str, settings: Settings) -> str:
    if name in PICKED_SETTINGS and isinstance(settings, StreetSettings) and is_from_osm(layer, settings):
        return ""
    for pattern in SIGNS[name].names:
        for field in [
            str(column) for column in layer.attributes.columns if re.fullmatch(pattern, plain_name(str(column)))
        ]:
            texts = layer.texts(field)
            is_whole = name != "id_field" or (texts != "").mean() >= 0.95
            if is_whole and (texts != "").any() and SIGNS[name].fits(texts[texts != ""].rename(field)):
                return field
    return ""
