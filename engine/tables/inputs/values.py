"""Numbers, lists and speeds, as people type them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.declarations.table_settings import say_what_it_means
from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import sentences, some_of
from .layer import Layer, as_text

DAY_S = 86_400.0
EVERY_SHIFT = {"both", "all"}
YES = {"yes", "y", "true", "t", "1", "x"}
NO = {"no", "n", "false", "f", "0"}
_KINDS_OF_NUMBERS = ("integer", "floating", "mixed-integer-float", "empty")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}

_GAPS = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
SPEED_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344}


def quantities(layer: Layer, field: str, names: Sequence[str], *, is_signed: bool = False) -> np.ndarray:
    """Return a field of numbers, NaN where empty. `names` says what to call each row. Few may be below 0."""
    column = layer.column(field)
    if layer.is_coded(field):
        meant = layer.texts(field, _is_only_named)
        column = column.astype(object).where((meant == layer.stored(field)).to_numpy(), meant.to_numpy())
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.infer_dtype(column) in _KINDS_OF_NUMBERS:
        values = column.to_numpy(dtype=float, na_value=np.nan)
        is_given = ~np.isnan(values)
    else:
        cells = [cell if isinstance(cell, int | float) else _GAPS.sub("", narrow(as_text(cell))) for cell in column]
        texts = {row: cell for row, cell in enumerate(cells) if isinstance(cell, str)}
        decimal = _decimal_mark(texts, names, tr('Field "{field}" of layer "{layer}"', field=field, layer=layer.name))
        values = np.array([_number(cell, decimal) if isinstance(cell, str) else cell for cell in cells], dtype=float)
        is_given = np.array([as_text(cell) != "" for cell in cells], dtype=bool)
    if len(wrong := np.flatnonzero(is_given & ~(np.isfinite(values) & (is_signed | (values >= 0))))):
        listed = some_of(
            tr('{names} has "{column}"', names=names[row], column=as_text(column.iloc[row])) for row in wrong
        )
        if is_signed:
            fault = tr(
                'Field "{field}" of layer "{layer}" must hold numbers, but {listed}.',
                field=field,
                layer=layer.name,
                listed=listed,
            )
        else:
            fault = tr(
                'Field "{field}" of layer "{layer}" must hold numbers of 0 or more, but {listed}.',
                field=field,
                layer=layer.name,
                listed=listed,
            )
        raise InputError(sentences(fault, tr("Correct those values or leave them empty."), say_what_it_means()))
    return values


def narrow(text: str) -> str:
    """Turn the full-width digits and marks of East Asian keyboards into the usual ones."""
    return text.translate(_FULL_WIDTH)


def _is_only_named(stored: str, shown: str) -> bool:
    """Tell whether a label such as `Small` or `Bin of 120 L` gives a stored 120 a name, and no other number."""
    numbers = re.findall(r"\d+(?:[.,]\d+)?", shown)
    return not numbers or stored in numbers


def _decimal_mark(texts: dict[int, str], names: Sequence[str], where: str) -> str:
    """Work out a column's decimal mark from the values that can be read in one way only."""
    marks = set()
    doubtful = []
    for row, text in texts.items():
        if not re.fullmatch(r"[+-]?[\d.,]*[.,]\d+", text):
            continue
        last = max(".,", key=text.rfind)
        if text.count(last) > 1:
            marks.add("." if last == "," else ",")
        elif not _GROUPED[last].fullmatch(text):
            marks.add(last)
        else:
            doubtful.append(row)
    if len(marks) == 1:
        return marks.pop()
    if doubtful:
        text = texts[doubtful[0]]
        whole = re.sub("[.,]", "", text)
        raise InputError(
            tr(
                '{where} is ambiguous: "{text}" at {names} may have a decimal mark or a thousands separator. Write it '
                "as {whole} or as {text}0.",
                where=where,
                text=text,
                names=names[doubtful[0]],
                whole=whole,
            )
        )
    return ""


def _number(text: str, decimal: str) -> float:
    """Read a number whose decimal mark is given, or else is the last mark in it."""
    decimal = decimal or max(".,", key=text.rfind)
    thousands = "." if decimal == "," else ","
    whole, mark, fraction = text.replace("\u2212", "-").partition(decimal)
    if _GROUPED[thousands].fullmatch(whole):
        whole = whole.replace(thousands, "")
    try:
        return float(whole + (mark and ".") + fraction)
    except ValueError:
        return math.nan


def number_list(text: str, where: str) -> list[float]:
    """Return the numbers of 0 or more in a list with commas or semicolons."""
    numbers = [_number(part.strip(), ".") for part in re.split("[,;]", text) if part.strip()]
    if not all(0 <= number < math.inf for number in numbers):
        raise InputError(
            tr(
                '{where} is "{text}". Give numbers of 0 or more with commas between them, such as 50,75.5.',
                where=where,
                text=text,
            )
        )
    return numbers


def word_list(text: str) -> set[str]:
    """Return the names in a list with commas or semicolons, in a form that ignores case."""
    return {part.strip().casefold() for part in re.split("[,;]", text)} - {""}


def yes_or_no(text: str, where: str) -> bool:
    if text.lower() not in YES | NO:
        raise InputError(
            tr(
                '{where} is "{text}". Write yes or no, or leave it empty. {or_say}',
                where=where,
                text=text,
                or_say=say_what_it_means(),
            )
        )
    return text.lower() in YES


def measure(text: str, units: dict[str, float]) -> float:
    """Return a number above 0 with or without one of some units, converted by that unit's factor; or else NaN."""
    match = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(\D*)", text.lower())
    value = float(match[1].replace(",", ".")) * units.get(match[2], math.nan) if match else math.nan
    return value if value > 0 else math.nan


def speed_kph(text: str, plain: float = 1.0) -> float:
    """Return a speed, the lowest if there are several, or NaN. A bare number is worth `plain`."""
    speeds = [measure(part.strip(), SPEED_UNITS | {"": plain}) for part in re.split("[;|]", text)]
    return min((speed for speed in speeds if speed > 0), default=math.nan)


def one_spelling(texts: pd.Series) -> np.ndarray:
    """Give names that differ only in case or in the form of their letters the spelling that comes first."""
    return texts.groupby(texts.str.normalize("NFKC").str.casefold().to_numpy()).transform("first").to_numpy()
