"""Tell a table's rows of sums from its other rows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

_SUM_WORDS = re.compile(
    r"(grand |sub-? ?)?(tota(l|ls|le|les|ux|al|lt)|sum(a|me|ma)?|som(a|me|ma)?|(ins)?gesamt(summe|ergebnis)?"
    r"|zwischensumme|yhteensä|i alt|razem|celkem|spolu|összesen|(genel )?toplam|jumlah|tổng( cộng)?"
    r"|σύνολο|итого|всего|разом|[合總总小][計计]|합계|المجموع|[\u2211\u03c3])"
)


def speaks_of_sums(text: str) -> bool:
    return any(map(_SUM_WORDS.fullmatch, re.findall(r"\w+", text.casefold())))


def find_sum_row(names: Sequence[str], numbers: Mapping[str, np.ndarray], has_text: Sequence[bool]) -> tuple[int, bool]:
    """Return the first row that may hold sums, or -1, and whether that is certain.

    It is certain if the row is named like a sum, or if it adds up in two columns and says nothing else of a vehicle.
    One column may add up by chance, as with trucks of 3, 6 and 9 tonnes. `numbers` are NaN where a cell is empty.
    """
    doubtful = -1
    for row, name in enumerate(names):
        name = name.casefold().strip(" :.*=-")
        if _SUM_WORDS.fullmatch(name):
            return row, True
        filled = [column for column, values in numbers.items() if not np.isnan(values[row])]
        for others in _summed_rows(row, len(names)):
            adding_up = [column for column in filled if _adds_up(numbers, column, row, others)]
            if adding_up and speaks_of_sums(name):
                return row, True
            if "capacity" in adding_up and len(others) > 1 and not has_text[row]:
                if adding_up == filled and (len(filled) > 1 or not name):
                    return row, True
                if all(column in adding_up or _is_mean(numbers[column], row, others) for column in filled):
                    if len(adding_up) > 1:
                        return row, True
                    doubtful = row
    return doubtful, False


def _summed_rows(row: int, count: int) -> list[range]:
    """Return the rows that one might sum up: any run directly above it, or all below a first row."""
    return [range(first, row) for first in range(row)] if row else [range(1, count)]


def _adds_up(numbers: Mapping[str, np.ndarray], column: str, row: int, others: range) -> bool:
    """Tell whether a cell is the plain sum of others, or their sum over all the vehicles."""
    values = np.nan_to_num(numbers[column][others])
    vehicles = np.nan_to_num(numbers["number"][others], nan=1.0) if "number" in numbers else 1.0
    return bool(values.any() and np.isclose(numbers[column][row], [values.sum(), (values * vehicles).sum()]).any())


def _is_mean(values: np.ndarray, row: int, others: range) -> bool:
    known = values[others][~np.isnan(values[others])]
    return bool(len(known) and np.isclose(values[row], known.mean(), rtol=0.01))
