"""The vehicles of an instance, by type, depot and shift."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import pandas as pd

from ..base.declarations.route_settings import DeadEnds, Kerb, Objective, RouteSettings
from ..base.errors import InputError
from ..base.progress import Progress
from ..base.translating import tr
from ..base.wording import period_text, some_of
from ..routing.limits import LIMITS
from ..routing.problem import Break, VehicleType
from ..streets.network.driving import DrivingProfile
from ..streets.network.streets import StreetNetwork
from ..streets.roads.sizes import SIZES
from ..streets.roads.weekly_hours import ALWAYS, shift_hours
from ..tables.inputs.clock_times import clock_s, period_s
from ..tables.inputs.fleet_table import FleetRow
from ..tables.inputs.seasons import Season
from ..tables.inputs.values import DAY_S, EVERY_SHIFT

BREAK_SHARES = (0.4, 0.6)
"""How far into the shift a break without times of its own begins."""
MOST_COST_PER_S = 20.0
TURNING_M_PER_S = 6.5
"""Where the aim puts a price on distance, a second of turning counts as so much of it."""
CROSS_TURN_DISLIKE_S = 2.0
"""Of routes that are about as long, a loader at one kerb should get the one that turns towards that kerb."""
_OWN_HOURS = re.compile(r"(.*?)\s*(\d[\d:.]*\s*(?:[ap]m)?)\s*[-\u2013]\s*(\d[\d:.]*\s*(?:[ap]m)?)", re.IGNORECASE)


@dataclass(frozen=True)
class Shift:
    name: str
    start_s: float
    duration_s: float
    vehicles: int
    """Without a fleet table; 0 for as many as needed."""
    is_named: bool = True
    """Its name is the user's, or a given plan's."""

    @property
    def is_at_night(self) -> bool:
        """Whether the middle of its first eight hours lies between 21:00 and 05:00."""
        return not 5 <= (self.start_s + min(self.duration_s, DAY_S / 3) / 2) % DAY_S / 3600 < 21


@dataclass(frozen=True)
class Fleet:
    types: tuple[VehicleType, ...]
    """A type's `depot` is the depot's row, which is also its place."""
    rows: tuple[FleetRow, ...]
    """The row that each type comes from."""
    pool_sizes: tuple[float, ...]
    profiles: tuple[DrivingProfile, ...]
    names: frozenset[str]
    """Of all rows, also those with no vehicles today."""
    cost_per_money: float
    """What a unit of money is worth in the search, whose costs may be seconds or metres."""
    stream_sites: Mapping[str, frozenset[int]] = field(default_factory=dict)
    """The places at which each stream may be tipped, for those that may not go to any site."""
    seasons: Mapping[str, Season] = field(default_factory=dict)
    """The part of the year in which each stream of a week is collected."""

    @property
    def cycle(self) -> int:
        """After how many weeks the plan repeats."""
        return max(vehicle_type.week for vehicle_type in self.types)


def single_shift(settings: RouteSettings) -> Shift:
    start_s = clock_s(settings.shift_start, settings.title("shift_start"))
    return Shift("day", start_s, settings.shift_hours * 3600, settings.vehicles, is_named=False)


def named_by_hours(
    shifts: list[Shift], rows: list[FleetRow], settings: RouteSettings, progress: Progress
) -> list[Shift]:
    """Call a lone shift that works at night by that name, unless the fleet or the points name shifts themselves."""
    if not (shifts[0].name == "day" and shifts[0].is_at_night):
        return shifts
    if not (shifts[0].is_named or settings.shift_field or any(row.shifts for row in rows)):
        return [replace(shifts[0], name="night")]
    progress.warn(
        tr(
            'The shift that is called "day" runs from {hours}. Check {setting}, or give the shifts other names.',
            hours=period_text(shifts[0].start_s, shifts[0].start_s + shifts[0].duration_s),
            setting=settings.title("shift_start"),
        )
    )
    return shifts


def build_fleet(
    rows: list[FleetRow],
    settings: RouteSettings,
    shifts: list[Shift],
    depots: pd.DataFrame,
    network: StreetNetwork,
    weekdays: Sequence[int] = (),
) -> Fleet:
    """Return a type for each row, shift and depot, and any weekday. A row's number holds for each shift of a day."""
    hours = {restriction.condition.hours for restriction in network.restricted}
    types = []
    type_rows = []
    pool_sizes: list[float] = []
    profiles: dict[DrivingProfile, int] = {}
    money_scale = _money_scale(rows, settings)
    for row in rows:
        own_depots = _depots(row, depots)
        own_shifts = _with_time_to_turn(_shifts(row, shifts), 60 * settings.turn_round_minutes)
        rests = _breaks(row, [*own_shifts, *shifts])[: len(own_shifts)]
        if row.number == 0:
            continue
        fixed, per_m, per_s, idling_per_s = _rates(row, settings, money_scale)
        days: Sequence[int | None] = weekdays or [None]
        for (shift, rest), day in product(zip(own_shifts, rests, strict=True), days):
            working = shift_hours(shift.start_s, shift.duration_s, day)
            hours_met = frozenset(
                period for period in hours if period & working and period != ALWAYS and row.obeys_one_way
            )
            driving = replace(_driving(row, settings, network, per_m, per_s), hours_met=hours_met)
            vehicle_type = VehicleType(
                depot=0,
                pool=len(pool_sizes),
                profile=profiles.setdefault(driving, len(profiles)),
                start_s=shift.start_s,
                max_duration_s=shift.duration_s,
                fixed_cost=fixed,
                standing_cost_per_s=per_s + idling_per_s,
                waiting_cost_per_s=per_s,
                shift=shift.name,
                day=day,
                rest=rest,
                **{name: getattr(row, name) for name in ("name", *LIMITS)},
            )
            types += [replace(vehicle_type, depot=depot) for depot in own_depots]
            type_rows += [row] * len(own_depots)
            pool_sizes.append(row.number if row.origin else shift.vehicles or math.inf)
    names = frozenset(row.name for row in rows)
    worth = money_scale if settings.objective == Objective.COST else _worth(type_rows, settings)
    return Fleet(tuple(types), tuple(type_rows), tuple(pool_sizes), tuple(profiles), names, worth)


def as_second_round(vehicle_type: VehicleType, start_s: float) -> VehicleType:
    """Return a type that sets out later in its shift. A break that could have begun by then has been taken."""
    rest = vehicle_type.rest
    return replace(
        vehicle_type,
        start_s=start_s,
        max_duration_s=vehicle_type.start_s + vehicle_type.max_duration_s - start_s,
        fixed_cost=0.0,
        rest=rest if rest and start_s <= rest.earliest_s else None,
        is_second_round=True,
    )


def _with_time_to_turn(shifts: list[Shift], turn_round_s: float) -> list[Shift]:
    """End each shift so early that its trucks are ready for the next. Shifts that overlap anyway stay as they are."""
    shortened = []
    for shift in shifts:
        gap_s = min(
            ((other.start_s - shift.start_s) % DAY_S for other in shifts if other is not shift), default=math.inf
        )
        is_tight = max(shift.duration_s, turn_round_s + 1) <= gap_s < shift.duration_s + turn_round_s
        shortened.append(replace(shift, duration_s=gap_s - turn_round_s) if is_tight else shift)
    return shortened


def _depots(row: FleetRow, depots: pd.DataFrame) -> list[int]:
    indices = [index for index, name in enumerate(depots["name"]) if row.depot.casefold() in ("", name.casefold())]
    if not indices:
        raise InputError(
            tr(
                '{where} is "{depot}", which is no depot. Use one of {listed}, or leave it empty for any.',
                where=row.where("depot"),
                depot=row.depot,
                listed=some_of(depots["name"]),
            )
        )
    return indices


def _shifts(row: FleetRow, shifts: list[Shift]) -> list[Shift]:
    """Return the shifts that a row names, as in `day, night 16:00-24:00`. Without names it works every shift."""
    day = shifts[0]
    known = {shift.name.casefold(): shift for shift in shifts}
    is_free = len(shifts) == 1
    if is_free:
        known["night"] = replace(day, name="night", start_s=day.start_s + DAY_S / 2)
    named: dict[str, Shift] = {}
    for entry in filter(None, (part.strip() for part in re.split("[,;]", row.shifts))):
        if entry.casefold() in EVERY_SHIFT:
            return list(known.values())
        hours = _OWN_HOURS.fullmatch(entry)
        name = (hours[1] or day.name) if hours else entry
        if name.casefold() not in known and not (hours and is_free):
            names = some_of(shift.name for shift in known.values())
            if is_free:
                cure = tr('Use {names}, or a name with hours, such as "late 16:00-24:00".', names=names)
            else:
                cure = tr("Use {names}.", names=names)
            raise InputError(
                tr(
                    '{where} has "{entry}", which is no shift. {cure}',
                    where=row.where("shifts"),
                    entry=entry,
                    cure=cure,
                )
            )
        shift = known.get(name.casefold(), replace(day, name=name))
        if hours:
            start_s, end_s = period_s(hours[2], hours[3], row.where("shifts"))
            shift = replace(shift, start_s=start_s, duration_s=end_s - start_s)
        if named.setdefault(name.casefold(), shift) != shift:
            raise InputError(
                tr(
                    '{where} gives the {shift} shift twice. Name each, as in "early 6-14, late 14-22".',
                    where=row.where("shifts"),
                    shift=shift.name,
                )
            )
    return list(named.values()) or shifts


def _breaks(row: FleetRow, shifts: list[Shift]) -> list[Break | None]:
    """Return a row's break in each shift. Shifts that its times do not fall in have it as far into them."""
    if bool(row.break_from) != bool(row.break_to):
        empty = "break_to" if row.break_from else "break_from"
        raise InputError(
            tr("{where} is empty. Give both ends of the break's window, or neither.", where=row.where(empty))
        )
    offsets_s = [[share * shift.duration_s for share in BREAK_SHARES] for shift in shifts]
    if row.break_from:
        clock_s(row.break_from, row.where("break_from"))
        from_s, to_s = period_s(row.break_from, row.break_to, row.where("break_to"))
        ends_s = [(to_s - shift.start_s) % DAY_S for shift in shifts]
        fits = [end_s - (to_s - from_s) < shift.duration_s for end_s, shift in zip(ends_s, shifts, strict=True)]
        if row.break_minutes and not any(fits):
            hours = some_of(sorted({period_text(shift.start_s, shift.start_s + shift.duration_s) for shift in shifts}))
            raise InputError(
                tr(
                    "{where} is {break_from}, outside the shift. Keep it within {hours}.",
                    where=row.where("break_from"),
                    break_from=row.break_from,
                    hours=hours,
                )
            )
        ends_s = [
            end_s if is_inside or not any(fits) else ends_s[fits.index(True)]
            for end_s, is_inside in zip(ends_s, fits, strict=True)
        ]
        offsets_s = [[end_s - (to_s - from_s), end_s] for end_s in ends_s]
    return [
        Break(shift.start_s + first_s, shift.start_s + last_s, 60 * row.break_minutes) if row.break_minutes else None
        for shift, (first_s, last_s) in zip(shifts, offsets_s, strict=True)
    ]


def _money_rates(row: FleetRow, settings: RouteSettings) -> tuple[float, float, float, float]:
    """Return what a vehicle costs to use at all, per metre, per second, and further per second of idling."""
    per_km = row.cost_per_km + settings.fuel_price * row.fuel_per_km
    idling_per_hour = settings.fuel_price * row.idle_fuel_per_hour
    trucks = row.trucks
    return (
        trucks * row.fixed_cost,
        trucks * per_km / 1000,
        trucks * row.cost_per_hour / 3600,
        trucks * idling_per_hour / 3600,
    )


def _money_scale(rows: list[FleetRow], settings: RouteSettings) -> float:
    """Return what shrinks large prices for the search, which takes a cost of `UNREACHABLE` for a missing path."""
    rates = [_money_rates(row, settings) for row in rows if row.number]
    speed_m_per_s = settings.default_speed / 3.6
    dearest_per_s = max(per_m * speed_m_per_s + per_s + idling_per_s for _, per_m, per_s, idling_per_s in rates)
    return MOST_COST_PER_S / max(dearest_per_s, MOST_COST_PER_S)


def _rates(row: FleetRow, settings: RouteSettings, money_scale: float) -> tuple[float, float, float, float]:
    """Return the same four in the unit that the search minimises."""
    if settings.objective == Objective.COST:
        fixed, per_m, per_s, idling_per_s = (money_scale * rate for rate in _money_rates(row, settings))
        # Even a vehicle that costs nothing should take the short way.
        return fixed, per_m if per_m or per_s else 1e-6, per_s, idling_per_s
    by_distance = settings.objective == Objective.DISTANCE
    return 0.0, float(by_distance), float(not by_distance), 0.0


def _worth(rows: list[FleetRow], settings: RouteSettings) -> float:
    """Return the seconds or metres of average driving that a unit of money pays for."""
    speed_m_per_s = settings.default_speed / 3.6
    rates = [_money_rates(row, settings) for row in rows]
    money_per_s = sum(per_m * speed_m_per_s + per_s for _, per_m, per_s, _ in rates) / len(rows)
    if not money_per_s:
        return 1.0
    return (speed_m_per_s if settings.objective == Objective.DISTANCE else 1.0) / money_per_s


def _driving(
    row: FleetRow, settings: RouteSettings, network: StreetNetwork, per_m: float, per_s: float
) -> DrivingProfile:
    """Return how a row's vehicles drive. What no street limits is left out, so that more types share a table."""
    # With no time for U-turns, the user wants the shortest routes whatever their turns.
    is_fussy = settings.kerb != Kerb.EITHER and settings.u_turn_seconds > 0
    return DrivingProfile(
        cost_per_m=per_m,
        cost_per_s=per_s,
        cost_per_turning_s=per_s + per_m * TURNING_M_PER_S,
        u_turn_s=settings.u_turn_seconds,
        u_turns=settings.u_turns,
        reverse_s=settings.reverse_seconds,
        reverses=settings.dead_ends == DeadEnds.REVERSE,
        cross_turn_s=settings.left_turn_seconds,
        cross_turn_dislike_s=CROSS_TURN_DISLIKE_S if is_fussy else 0.0,
        keeps_left=settings.kerb.keeps_left,
        top_speed_kph=row.speed,
        sizes=tuple((name, getattr(row, name)) for name in SIZES if name in network.limited_sizes),
        obeys_ban=row.obeys_ban or not (settings.ban_field or settings.dead_end_field),
        obeys_one_way=row.obeys_one_way,
    )
