"""Tell the user which of the streets' rules bind the fleet, and which cannot for lack of a vehicle's size."""

from __future__ import annotations

from dataclasses import replace

from ..base.code_words import shown_name
from ..base.progress import Progress
from ..base.translating import tr
from ..base.wording import WEEKDAYS, counted, period_text, some_of
from ..streets.network.streets import StreetNetwork, by_street
from ..streets.roads.sizes import SIZES
from .fleet import Fleet


def note_closures(network: StreetNetwork, fleet: Fleet, progress: Progress) -> None:
    notes = []
    for vehicle in {(vehicle_type.shift, vehicle_type.profile): vehicle_type for vehicle_type in fleet.types}.values():
        driving = fleet.profiles[vehicle.profile]
        if not driving.hours_met:
            continue
        at_other_hours = replace(driving, hours_met=frozenset()).open_segments(network)
        if len(closed := network.streets[by_street(at_other_hours & ~driving.open_segments(network))]):
            hours = period_text(vehicle.start_s, vehicle.start_s + vehicle.max_duration_s)
            names = some_of(dict.fromkeys(filter(None, closed["name"])))
            days = {
                vehicle_type.day
                for vehicle_type in fleet.types
                if (vehicle_type.shift, vehicle_type.profile) == (vehicle.shift, vehicle.profile)
            }
            if days != {vehicle_type.day for vehicle_type in fleet.types}:
                weekdays = ", ".join(tr(name) for day, name in enumerate(WEEKDAYS) if day in days)
                hours = tr("{hours} on {weekdays}", hours=hours, weekdays=weekdays)
            blocks = counted(len(closed), "block") + (f" ({names})" if names else "")
            notes.append(
                tr(
                    "Closed to the whole {shift} shift, {hours}, since their closed hours overlap it: {blocks}.",
                    shift=shown_name(vehicle.shift),
                    hours=hours,
                    blocks=blocks,
                )
            )
    unknown = [
        size for size in SIZES if size in network.limited_sizes and not any(getattr(r, size) for r in fleet.rows)
    ]
    if unknown:
        sizes = ", ".join(tr(SIZES[size].measure) for size in unknown)
        notes.append(
            tr(
                "Some streets limit a vehicle's {sizes}. Those limits are kept only if you give the vehicle's own.",
                sizes=sizes,
            )
        )
    for note in dict.fromkeys(notes):
        progress.note(note)
