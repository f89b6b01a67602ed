"""The fleet of a week: each vehicle type once for every day of the cycle and every stream that it may collect."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import sentences, some_of
from ...collection.fleet import Fleet
from ...collection.service_area import ServiceArea
from ...routing.problem import VehicleType
from ...tables.inputs.values import EVERY_SHIFT, word_list
from .streams import Stream, cycle_of


class StreamDay(NamedTuple):
    """One stream on one day of the cycle. A route belongs to exactly one."""

    week: int
    day: int
    stream: str

    @classmethod
    def of(cls, vehicle_type: VehicleType) -> StreamDay:
        return cls(vehicle_type.week, vehicle_type.day or 0, vehicle_type.stream)


def with_streams(service_area: ServiceArea, streams: Sequence[Stream]) -> ServiceArea:
    """Repeat a fleet that has its weekdays. The streams of one day share its pools, and each week has its own."""
    fleet = service_area.fleet
    cycle = cycle_of(streams)
    able = {stream.name: _able_types(fleet, stream) for stream in streams}
    members = [(week, name, index) for week in range(1, cycle + 1) for name in able for index in able[name]]
    types = [
        replace(base_type, week=week, stream=name, pool=base_type.pool + (week - 1) * len(fleet.pool_sizes))
        for week, name, index in members
        for base_type in [fleet.types[index]]
    ]
    fleet = replace(
        fleet,
        types=tuple(types),
        rows=tuple(fleet.rows[index] for *_, index in members),
        pool_sizes=fleet.pool_sizes * cycle,
        seasons={stream.name: stream.season for stream in streams},
        stream_sites={stream.name: _sites(service_area, stream) for stream in streams if stream.sites},
    )
    return replace(service_area, fleet=fleet)


def types_by_stream_day(fleet: Fleet) -> dict[StreamDay, frozenset[int]]:
    found: dict[StreamDay, set[int]] = {}
    for index, vehicle_type in enumerate(fleet.types):
        found.setdefault(StreamDay.of(vehicle_type), set()).add(index)
    return {stream_day: frozenset(types) for stream_day, types in found.items()}


def _able_types(fleet: Fleet, stream: Stream) -> list[int]:
    named = _known(stream, "vehicle_types", fleet.names)
    able = [
        index for index, vehicle_type in enumerate(fleet.types) if not named or vehicle_type.name.casefold() in named
    ]
    if not able:
        raise InputError(
            tr(
                '{where} is "{vehicle_types}", and the fleet table has no such vehicle: its number is 0. Add one, or '
                "name another type.",
                where=stream.where("vehicle_types"),
                vehicle_types=stream.vehicle_types,
            )
        )
    return able


def _sites(service_area: ServiceArea, stream: Stream) -> frozenset[int]:
    names = service_area.facilities["name"][service_area.depot_count :]
    named = _known(stream, "sites", names)
    return frozenset(place for place, name in names.items() if not named or name.casefold() in named)


def _known(stream: Stream, column: str, names: Iterable[str]) -> set[str]:
    """Return the names that a cell lists; none for all."""
    text = getattr(stream, column)
    known = {name.casefold() for name in names}
    named = {text.casefold()} if text.casefold() in known else word_list(text)
    if named <= (EVERY_SHIFT | {"any"}) - known:
        return set()
    if unknown := named - known:
        if column == "sites":
            fault = tr(
                '{where} has "{value}", which is no disposal site.', where=stream.where(column), value=min(unknown)
            )
        else:
            fault = tr(
                '{where} has "{value}", which is no vehicle type.', where=stream.where(column), value=min(unknown)
            )
        raise InputError(
            sentences(
                fault,
                tr("Use {listed}, several with commas, or leave it empty for any.", listed=some_of(sorted(set(names)))),
            )
        )
    return named
