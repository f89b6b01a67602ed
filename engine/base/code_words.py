"""The words that people read for the codes and the built-in names that fields hold. Needs no third-party package.

Fields keep their codes in every language, since models, styles and later runs read them.
"""

from __future__ import annotations

import re

from .translating import marked, reworded, tr

REASONS = {
    "no_geometry": marked("without a position"),
    "rejected_row": marked("rejected in the stop list"),
    "too_far": marked("too far from a street"),
    "unreachable": marked("out of any vehicle's reach"),
    "no_access": marked("on streets closed to their vehicles"),
    "no_vehicle": marked("with no vehicle that may serve them"),
    "over_capacity": marked("too much for any vehicle"),
    "time_window": marked("out of reach within their time window"),
    "site_closed": marked("with no disposal site open afterwards"),
    "shift_too_short": marked("too far for the shift"),
    "fleet_too_small": marked("left for lack of vehicles"),
    "nothing_to_collect": marked("with nothing to collect"),
    "no_route": marked("on no route"),
}
"""Why a stop is unserved."""

RULES = {
    "vehicle_type": marked("vehicle type"),
    "no_path": marked("a way to drive"),
    "capacity": marked("capacity"),
    "volume_capacity": marked("volume capacity"),
    "second_capacity": marked("second capacity"),
    "max_amount": marked("most amount"),
    "max_stops": marked("most stops"),
    "max_trips": marked("most trips"),
    "final_tip": marked("tip at the end"),
    "stop_window": marked("time window"),
    "site_window": marked("site's hours"),
    "shift_length": marked("shift length"),
    "break": marked("break"),
    "served_twice": marked("served twice"),
    "fleet_size": marked("fleet size"),
    "coverage": marked("walking radius"),
    "day_pattern": marked("one weekday"),
    "day_not_allowed": marked("allowed days"),
    "cannot_serve": marked("cannot be served"),
    "no_route": marked("on no route"),
    "repeated_order": marked("repeated order number"),
    "no_order": marked("no order number"),
    "unknown_route": marked("unknown route"),
}
"""The rules that a plan can break."""
SEE_UNSERVED = marked("The unserved layer gives the cure for each.")
"""Ends the line of a summary that counts them."""

USUAL_STREAM = marked("waste")
_BUILT_IN_NAMES = {marked("day"), marked("night"), marked("truck"), USUAL_STREAM}
"""Of the shifts, the vehicle and the stream, where the user gives none."""
_NUMBERED = {
    "depot": marked("depot {number}"),
    "site": marked("site {number}"),
    "station": marked("station {number}"),
    "destination": marked("destination {number}"),
    "type": marked("type {number}"),
    "route": marked("route {number}"),
    "truck": marked("truck {number}"),
}


def reason_words(code: str) -> str:
    return tr(REASONS.get(code, "")) or code.replace("_", " ")


def rule_words(code: str) -> str:
    return tr(RULES.get(code, "")) or code.replace("_", " ")


def shown_name(name: str) -> str:
    """Return the name of a shift, a vehicle, a stream or a place: ours translated, and others as the town has them."""
    if name in _BUILT_IN_NAMES:
        return tr(name)
    if (numbered := re.fullmatch(r"(\w+) (\d+)", name)) and numbered[1] in _NUMBERED:
        return tr(_NUMBERED[numbered[1]], number=numbered[2])
    return reworded(name)
