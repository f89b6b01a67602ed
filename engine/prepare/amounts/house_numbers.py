"""Count the homes along a street from the first and the last house number of each side."""

from __future__ import annotations

import numpy as np

from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import some_of
from ...tables.inputs.layer import Layer
from .specs import AmountEstimateSettings

MOST_ON_ONE_SIDE = 500
"""More numbers than this on one line are probably a typing error."""
_FIRST_NUMBER = r"^\D{0,2}?(-?\d+)"
_IN_A_BLOCK = r"^(?P<block>.*\d\D+)(?P<house>\d+)\D*$"
_SIDES = (("left_from_field", "left_to_field"), ("right_from_field", "right_to_field"))


def homes_by_numbers(layer: Layer, settings: AmountEstimateSettings, progress: Progress) -> np.ndarray | None:
    """Return the homes along each line, or None if no fields are chosen.

    A side whose two numbers are both odd or both even has every second number, and any other has all. So 2 to 10 is
    five homes, and 1 to 10 is ten.
    """
    sides = []
    for names in _SIDES:
        fields = [getattr(settings, name) for name in names]
        if any(fields) and not all(fields):
            raise InputError(
                tr(
                    "Choose both {names} and {other_names}, or neither.",
                    names=settings.title(names[0]),
                    other_names=settings.title(names[1]),
                )
            )
        if all(fields):
            first, last = end_numbers(layer, fields, progress)
            low = np.minimum(first, last)
            high = np.maximum(first, last)
            if len(halves := layer.attributes.index[(low < 0) & (high > 0)]):
                progress.warn(
                    tr(
                        'These features of layer "{layer}" have only one of "{first}" and "{second}", and count as '
                        "one house: {listed}.",
                        layer=layer.name,
                        first=fields[0],
                        second=fields[1],
                        listed=some_of(halves),
                    )
                )
            # A block may be numbered from 0, which is no house.
            low = np.where(low == 0, 2 - high % 2, low)
            counts = np.where((high - low) % 2 == 0, (high - low) / 2, high - low) + 1
            sides.append(np.where(low > 0, counts, 1) * (high > 0))
    if not sides:
        return None
    if len(crowded := layer.attributes.index[np.max(sides, axis=0) > MOST_ON_ONE_SIDE]):
        progress.warn(
            tr(
                'These features of layer "{layer}" have over {most_on_one_side} house numbers on one side, and get a '
                "large amount: {listed}. Check their numbers.",
                layer=layer.name,
                most_on_one_side=MOST_ON_ONE_SIDE,
                listed=some_of(crowded),
            )
        )
    return settings.homes_per_number * np.sum(sides, axis=0)


def end_numbers(layer: Layer, fields: list[str], progress: Progress) -> list[np.ndarray]:
    """Return the first and the last number of one side. No number is -1, as some road data has it.

    12A is 12. Where both ends begin with the same block, as in 41-01 and 41-19, what follows it counts.
    """
    texts = [layer.texts(field) for field in fields]
    numbers = [column.str.extract(_FIRST_NUMBER, expand=False).astype(float) for column in texts]
    for field, column, read in zip(fields, texts, numbers, strict=True):
        if len(strange := column[read.isna() & (column != "")]):
            progress.warn(
                tr_plural(
                    len(strange),
                    'Field "{field}" of layer "{layer}" has no house number for {count:,} feature, which counts as '
                    "empty: {listed}. {or_say}",
                    'Field "{field}" of layer "{layer}" has no house number for {count:,} features, which counts as '
                    "empty: {listed}. {or_say}",
                    field=field,
                    layer=layer.name,
                    listed=some_of(strange.unique()),
                    or_say=say_what_it_means(),
                )
            )
    first, last = (column.str.extract(_IN_A_BLOCK) for column in texts)
    is_in_block = (first["block"] == last["block"]).to_numpy(dtype=bool, na_value=False)
    has_two = (first["block"].notna() | last["block"].notna()).to_numpy() & ~is_in_block
    if has_two.any():
        ranges = (texts[0] + " to " + texts[1])[has_two]
        progress.warn(
            tr(
                'Fields "{first}" and "{second}" of layer "{layer}" have several numbers in a cell, of which only the '
                "first counts: {listed}. Check the homes of those streets.",
                first=fields[0],
                second=fields[1],
                layer=layer.name,
                listed=some_of(ranges.unique()),
            )
        )
    return [
        np.where(is_in_block, parts["house"].astype(float), read.fillna(-1))
        for parts, read in zip((first, last), numbers, strict=True)
    ]
