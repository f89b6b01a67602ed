"""Turn OpenStreetMap's tags into the plain fields of a road layer. The import and tagged layers both come here."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import counted, some_of
from ...tables.inputs.values import NO
from .conditions import DIRECTIONS, Condition, Restriction
from .osm_rules import TagRules
from .osm_tags import GATES, HIGHWAY_CLASSES, KEPT_OUT_BY, ONE_WAY_BY, OPEN_BARRIERS, SERVICE_CLASSES, Access, is_read
from .sizes import SIZES
from .weekly_hours import ALWAYS, hours_text, read_hours

Tags = Mapping[str, str]
Fields = dict[str, Any]
HALF_BARRIER_M = 0.25
"""What stands at one spot of a street becomes a short line of its own, which reaches this far to either side."""
_SHUT = Restriction(True, Condition())
_BANS = {0: "yes"} | {sign: word for word, sign in DIRECTIONS.items()}


def fields_table(ways: Iterable[tuple[Tags, Tags]], progress: Progress, *, turns_lines: bool = False) -> pd.DataFrame:
    """Return the fields of some lines, each given by its way's tags and those of a node that it stands for, if any.

    With `turns_lines`, directions are those of lines that have been turned round where `oneway` is -1.
    """
    rows: list[Fields] = []
    known: dict[Any, int] = {}
    row_of = []
    for way, node in ways:
        # A name only tells a street from a path, and a town has few different sets of the other tags.
        tags = {key: value for key, value in way.items() if is_read(key) and key not in ("name", "maxspeed")}
        key = (frozenset(tags.items()), bool(way.get("name")), frozenset(node.items()))
        if key not in known:
            progress.check()
            known[key] = len(rows)
            rows.append(_fields(tags, node, has_name=key[1], turns_line=turns_lines))
        row_of.append(known[key])
    table = pd.DataFrame(rows).iloc[row_of].reset_index(drop=True)
    warn_of_unclear(table.pop("unclear"), "line", progress)
    return table


def warn_of_unclear(by_feature: Iterable[Iterable[str]], kind: str, progress: Progress) -> None:
    if unclear := Counter(tag for tags in by_feature for tag in sorted(tags)):

        def count_of(count: int) -> str:
            return counted(count, "line") if kind == "line" else counted(count, "point")

        listed = some_of(
            tr('"{tag}" on {count}', tag=tag, count=count_of(count)) for tag, count in unclear.most_common()
        )
        progress.warn(
            tr("These tags are not understood, and are passed over: {listed}. Check those streets.", listed=listed)
        )


def level_of(tags: Tags) -> int:
    layer = tags.get("layer", "").partition(";")[0]
    given = int(layer) if layer.lstrip("+-").isdecimal() and len(layer) < 4 and layer[1:2] not in ("+", "-") else 0
    return given or _is_set(tags, "bridge") - _is_set(tags, "tunnel")


def _is_set(tags: Tags, key: str) -> bool:
    return tags.get(key, "no").lower() not in NO


def _has_any(tags: Tags, table: Mapping[str, set[str]]) -> bool:
    return any(tags.get(key, "").lower() in values for key, values in table.items())


def _fields(tags: Tags, node: Tags, *, has_name: bool, turns_line: bool) -> Fields:
    """Return the fields of a way, or of the short piece of it that stands for a barrier node.

    The class comes first, since it decides who may drive where no tag says so. Then come the directions and the
    restrictions, to which the node adds its own. With `turns_line`, a way that is one-way against its drawing will be
    reversed, so its restrictions for one direction are turned too.
    """
    rules = TagRules(tags)
    highway = tags.get("highway", "road").lower().partition(";")[0]
    road_class = HIGHWAY_CLASSES.get(highway, "local")
    usual = Access.CLOSED if _has_any(tags, KEPT_OUT_BY) else Access.OPEN
    if road_class == "access":
        usual = Access.CLOSED if rules.opens_at_times else usual
        road_class = road_class if has_name or rules.lets_vehicles_in else "footpath"
    elif road_class == "lane" and has_name and "service" not in tags:
        # A street that buses or deliveries have to themselves is often mapped so, and houses face it.
        road_class = "local"
    elif road_class in ("local", "lane"):
        road_class = SERVICE_CLASSES.get(tags.get("service", ""), road_class)
    if _is_set(tags, "area"):
        road_class = "footpath"
    elif _is_set(tags, "motorroad") and road_class != "footpath":
        road_class = "motorway"

    flow = {1} if _has_any(tags, ONE_WAY_BY) else {1, -1}
    directions = rules.directions(flow)
    restrictions = rules.restrictions(usual, flow)
    if not directions:
        restrictions = [_SHUT]
    is_barrier, node_restrictions, node_unclear = node_rules(node)
    restrictions += node_restrictions
    if turns_line and directions == {-1}:
        restrictions = [restriction._replace(condition=_turned(restriction.condition)) for restriction in restrictions]
    is_footpath = road_class == "footpath"
    fields = restriction_fields(restrictions)
    if road_class == "local" and fields["conditions"] == str(Restriction(False, Condition())):
        road_class = "access"
        fields["conditions"] = ""
    return fields | {
        "oneway": "no" if len(directions) != 1 else "yes" if 1 in directions else "-1",
        "level": level_of(tags),
        "tunnel": "yes" if _is_set(tags, "tunnel") else "no",
        "road_class": road_class,
        "junction": tags.get("junction", "") if tags.get("junction") in ONE_WAY_BY["junction"] else "",
        "footpath": "yes" if is_footpath or is_barrier else "no",
        "barrier": barrier_name(node) if node else "",
        "unclear": () if is_footpath else {*rules.unclear, *node_unclear},
    }


def _turned(condition: Condition) -> Condition:
    return condition._replace(direction=-condition.direction)


class NodeRules(NamedTuple):
    is_barrier: bool
    """It stops all motor vehicles."""
    restrictions: list[Restriction]
    unclear: list[str]


def node_rules(tags: Tags) -> NodeRules:
    if not tags:
        return NodeRules(False, [], [])
    barrier = tags.get("barrier", "no").lower()
    rules = TagRules(tags)
    usual = Access.OPEN if barrier in OPEN_BARRIERS else Access.ACCESS_ONLY if barrier in GATES else Access.CLOSED
    restrictions = rules.restrictions(Access.CLOSED if rules.opens_at_times else usual, {1, -1})
    # The general tag on a bollard mostly speaks of those who can get round it.
    is_let_through = rules.lets_vehicles_in or rules.opens_at_times
    if usual == Access.CLOSED and (_SHUT in restrictions or not is_let_through):
        return NodeRules(True, [], rules.unclear)
    unclear = rules.unclear
    if barrier in GATES and (text := tags.get("opening_hours")):
        if (hours := read_hours(text)) is None:
            unclear = [*unclear, f"opening_hours={text}"]
        elif hours != ALWAYS:
            restrictions.append(Restriction(True, Condition(ALWAYS & ~hours)))
    is_low = barrier == "height_restrictor" and not any(key in tags for key in SIZES["height"].osm_keys)
    return NodeRules(False, [_SHUT] if is_low or _is_set(tags, "locked") else restrictions, unclear)


def barrier_name(tags: Tags) -> str:
    return tags.get("barrier", "sign").lower()


def restriction_fields(restrictions: Iterable[Restriction]) -> Fields:
    """Spread restrictions over the fields that users can read and change. `conditions` gets what fits no other."""
    fields: Fields = {size.column: math.inf for size in SIZES.values()}
    bans = set()
    closed_hours = 0
    others = []
    for restriction in dict.fromkeys(restrictions):
        closes, (hours, direction, bounds, _) = restriction
        if closes and hours == ALWAYS and not bounds:
            bans.add(direction)
        elif closes and not direction and not bounds:
            closed_hours |= hours
        elif closes and not direction and hours == ALWAYS and [sign for _, sign, _ in bounds] == [">"]:
            column = SIZES[bounds[0][0]].column
            fields[column] = min(fields[column], round(bounds[0][2], 2))
        else:
            others.append(str(restriction))
    return {column: limit if limit < math.inf else math.nan for column, limit in fields.items()} | {
        "truck_ban": _BANS[bans.pop() if len(bans) == 1 else 0] if bans else "no",
        "shut_hours": hours_text(closed_hours),
        "conditions": "; ".join(others),
    }
