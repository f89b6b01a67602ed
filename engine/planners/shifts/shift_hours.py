"""The shifts: their names, hours and vehicles, and the fields that name them."""

from __future__ import annotations

import numpy as np

from ...base.code_words import shown_name
from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import all_of
from ...collection.fleet import Shift, single_shift
from ...tables.inputs.clock_times import clock_s
from ...tables.inputs.layer import Layer
from ...tables.inputs.readings import show_reading
from ...tables.inputs.values import DAY_S, EVERY_SHIFT, number_list, word_list
from .settings import ShiftHourSettings


def read_shifts(settings: ShiftHourSettings) -> list[Shift]:
    """Return the shifts. One that starts earlier in the day than the first starts on the second day."""
    names = settings.names
    day = single_shift(settings)
    later = range(1, len(names))
    starts = [clock_s(text, settings.title("night_start")) for text in settings.night_start.split(",") if text.strip()]
    given = {
        "night_start": starts or [day.start_s + shift * DAY_S / len(names) for shift in later],
        "night_hours": number_list(settings.night_hours, settings.title("night_hours"))
        or [settings.shift_hours for _ in later],
        "night_vehicles": number_list(settings.night_vehicles, settings.title("night_vehicles"))
        or [settings.vehicles for _ in later],
    }
    for name, values in given.items():
        if len(values) != len(later):
            raise InputError(
                tr(
                    "{setting} has {number} values. Give one for each of: {listed}. Write decimals with a point.",
                    setting=settings.title(name),
                    number=len(values),
                    listed=", ".join(names[1:]),
                )
            )
    if min(given["night_hours"]) == 0:
        raise InputError(
            tr("{setting} is 0. Set it to more than 0, or leave it empty.", setting=settings.title("night_hours"))
        )
    if any(count % 1 for count in given["night_vehicles"]):
        raise InputError(
            tr(
                "{setting} is {night_vehicles}. Give whole numbers.",
                setting=settings.title("night_vehicles"),
                night_vehicles=settings.night_vehicles,
            )
        )
    return [Shift(names[0], day.start_s, day.duration_s, day.vehicles)] + [
        Shift(name, day.start_s + (start_s - day.start_s) % DAY_S, 3600 * hours, int(vehicles))
        for name, start_s, hours, vehicles in zip(names[1:], *given.values(), strict=True)
    ]


def named_shifts(layer: Layer, field: str, ids: np.ndarray, names: list[str], progress: Progress) -> np.ndarray:
    """Return [point, shift]: whether a field names the shift. `both` and `all` name every shift."""
    unit = np.eye(len(names), dtype=bool)
    known = dict.fromkeys(EVERY_SHIFT, unit.any(axis=0)) | dict(zip(map(str.casefold, names), unit, strict=True))
    named = np.zeros((len(layer), len(names)), dtype=bool)
    texts = layer.texts(field, lambda stored, shown: stored in known and shown not in known)

    def in_words(text: str) -> str:
        if not (words := word_list(text)) <= known.keys():
            return ""
        shifts = [name for index, name in enumerate(names) if any(known[word][index] for word in words)]
        return all_of(map(shown_name, shifts)) or tr("no shift of its own")

    show_reading(layer, field, texts.map({text: in_words(text) for text in texts.unique()}), progress)
    for row, text in enumerate(texts):
        for word in sorted(word_list(text)):
            if word not in known:
                raise InputError(
                    tr(
                        'Field "{field}" of layer "{layer}" has "{word}" at stop {ids}, which is no shift. Use '
                        "{listed}, several with commas, or leave it empty. {or_say}",
                        field=field,
                        layer=layer.name,
                        word=word,
                        ids=ids[row],
                        listed=", ".join(names),
                        or_say=say_what_it_means(),
                    )
                )
            named[row] |= known[word]
    return named


def amount_shares(assignment: np.ndarray, day_percent: float) -> np.ndarray:
    """Return [point, shift]: the share of each point's amount that each of its visits collects."""
    later = assignment.shape[1] - 1
    weights = assignment * np.r_[day_percent, np.full(later, (100 - day_percent) / later)]
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12)
