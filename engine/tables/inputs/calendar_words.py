"""The names of weekdays and months in QGIS's main languages. All but the English ones are Unicode's, from Babel."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from ...base.later_packages import later_package
from ...base.translating import marked
from ...base.wording import MONTH_NAMES, WEEKDAY_NAMES

ENGLISH = "en"
LANGUAGES = (
    *(ENGLISH, "es", "de", "fr", "pt", "it", "nl", "pl", "cs", "sk", "hu", "ro", "sv", "da", "nb", "fi", "et", "lv"),
    *("lt", "sl", "hr", "ca", "gl", "eu", "tr", "el", "ru", "uk", "bg", "id", "vi", "ar", "he", "zh", "ja", "ko"),
)
_WITH_LETTERS = ("es", "zh", "ja", "ko")
"""Beside English, these write a day as one letter. In other languages a single letter would match by chance."""
_ACCENTED_DAYS = re.compile(r"\bšt\b", re.IGNORECASE)
"""Slovak Thursday, which would be Wednesday without its accent."""
_FURTHER_DAYS = {
    ENGLISH: {"m": {0}, "t": {1, 3}, "w": {2}, "r": {3}, "h": {3}, "f": {4}, "s": {5, 6}, "u": {6}, "weds": {2}},
    "de": {"sonnabend": {5}},
    "pt": {f"{number}a": {number - 2} for number in range(2, 7)},
    "zh": {"天": {6}},
}
_PLAIN_LETTERS = str.maketrans("\u0131łøđ", "ilod", "'\u2019\u02bc\u05f3")
_DAY_AFFIXES = re.compile(r"[- ]feiras?|星期|礼拜|禮拜|曜日?|요일|[每毎周週]")

Words = Mapping[str, frozenset[int]]
"""What each word may stand for."""


def plain_words(text: str) -> str:
    """Return a text without what does not count in a name: case, accents, and the part that all days' names share."""
    letters = unicodedata.normalize("NFKD", _ACCENTED_DAYS.sub("stv", text)).casefold().translate(_PLAIN_LETTERS)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _DAY_AFFIXES.sub("", unicodedata.normalize("NFC", unaccented)).strip()


@cache
def day_words(language: str) -> Words:
    """Return the words for the weekdays, from 0 for Monday."""
    if language == ENGLISH:
        words = _words([dict(enumerate(WEEKDAY_NAMES))], [])
    else:
        widths = ("abbreviated", "short", *(["narrow"] if language in _WITH_LETTERS else []))
        words = _words(_forms(_locale(language).days, ["wide"]), _forms(_locale(language).days, widths))
        words = {word: days for word, days in words.items() if len(word) > 1 or language in _WITH_LETTERS}
    return words | {word: frozenset(days) for word, days in _FURTHER_DAYS.get(language, {}).items()}


@cache
def month_words(language: str) -> Words:
    """Return the words for the months, from 1."""
    if language == ENGLISH:
        return _words([dict(enumerate(MONTH_NAMES, start=1))], [])
    return _words(_forms(_locale(language).months, ["wide"]), _forms(_locale(language).months, ["abbreviated"]))


def language_name(language: str) -> str:
    return _locale(language).english_name if language != ENGLISH else marked("English")


def _locale(language: str) -> Any:
    return later_package("babel").Locale(language)


def _forms(names: Any, widths: Iterable[str]) -> list[Mapping[int, str]]:
    return [names[context][width] for context in ("format", "stand-alone") for width in widths]


def _words(full: list[Mapping[int, str]], short: list[Mapping[int, str]]) -> dict[str, frozenset[int]]:
    """A full name also counts with a plural s, and cut to two letters or more, unless that is another's own name."""
    days_of_word: dict[str, set[int]] = {}
    derived: dict[str, set[int]] = {}
    for names in (*full, *short):
        for number, name in names.items():
            word = plain_words(name).strip(".")
            days_of_word.setdefault(word, set()).add(number)
            if names in full:
                for form in (f"{word}s", *(word[:length] for length in range(2, len(word)) if word.isalpha())):
                    derived.setdefault(form, set()).add(number)
    return {word: frozenset(numbers) for word, numbers in (derived | days_of_word).items() if word}
