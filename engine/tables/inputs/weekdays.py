"""Weekdays as people type them: `Mon`, `MWF`, `Tue/Fri`, `Mo-Fr`, `LUNES MIERCOLES VIERNES`, `1,3,5`, `not Tue`.

Some days are one integer, a *day mask*, whose lowest bit is Monday.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise, product

from ...base.errors import InputError
from ...base.translating import tr
from ...base.wording import WEEKDAYS, all_of, any_of, day_name, days_in_short
from .calendar_words import ENGLISH, LANGUAGES, Words, day_words, language_name, plain_words

EVERY_DAY = 0b1111111
MOST_WORDS = 14
_GROUPS = dict.fromkeys(("all", "any", "daily", "every day", "everyday", "all days", "any day"), EVERY_DAY)
_GROUPS |= {"weekday": 0b11111, "weekdays": 0b11111, "weekend": 0b1100000, "weekends": 0b1100000}
_NOT = re.compile(
    r"(?:(?:all|any|daily)\s+)?(?:[!-]|(?:not on|not|no|never|except|but|sauf|pas|nicht|ausser|excepto|salvo|menos"
    r"|exceto|nao|tranne|non|niet|behalve|oprocz|кроме)\b:?)\s*(?=\w)"
)
_TO = {"-", "to", "through", "thru", "until", "a", "al", "au", "ate", "bis", "tot", "till", "til", "do", "по"}
_FILLERS = {"and", "or", "on", "every", "only", "from", "y", "e", "et", "und", "en", "och", "og", "i", "ja", "es", "ve"}
_FILLERS |= {"dan", "и", "και", "o", "ou", "oder", "de", "du", "von", "van", "dal", "los", "le"}
_SIGNS = str.maketrans(dict.fromkeys("\u2013\u2014~〜至到", "-") | dict.fromkeys("和及と", " "))
_BETWEEN_WORDS = re.compile(r"[\w\s,;:/&+.()|\\·、・،-]*")
"""Any other sign, such as a star or a question mark, says something that would be lost."""
_WEEK_WORD = r"(?:weeks?|wk|woche|semanas?|semaines?|settimana|viikko|vecka|uge|uke)"
_PARITIES = dict.fromkeys(("odd", "ungerade", "impar", "impares", "impaire", "impaires", "dispari", "oneven"), 1)
_PARITIES |= dict.fromkeys(("even", "gerade", "par", "pares", "paire", "paires", "pari"), 2)
_PARITY = "|".join(_PARITIES)
_WEEK = rf"(?:{_WEEK_WORD}\s*(?P<named>[a-h1-8]|{_PARITY})|(?P<bare>[a-d]|{_PARITY})(?:[\s-]*{_WEEK_WORD})?)"
_WITH_WEEK = (
    re.compile(rf"(?P<days>.+?)[\s,_/(-]+{_WEEK}\)?", re.IGNORECASE),
    re.compile(rf"{_WEEK}[\s,_/:-]+(?P<days>[^\W\d]{{3}}.*)", re.IGNORECASE),
    re.compile(r"(?P<days>.*(?:[a-z]{2}|DAY))(?P<bare>[A-D])(?P<named>)"),
)
"""As in `Tue, week 2`, in `A Monday`, and in `ThursdayB`."""


def mask_of(days: Iterable[int]) -> int:
    return sum(1 << day for day in set(days))


def days_in(mask: int) -> tuple[int, ...]:
    return tuple(day for day in range(7) if mask >> day & 1)


def days_text(mask: int) -> str:
    """Write some days as the results do, such as `Mon,Thu`."""
    return ",".join(WEEKDAYS[day] for day in days_in(mask))


def days_shown(mask: int) -> str:
    return days_in_short(days_text(mask))


def days_in_words(mask: int) -> str:
    return all_of(map(day_name, days_in(mask)))


def read_days(places: Mapping[str, str], language: str, language_title: str) -> dict[str, int]:
    """Return the mask of each text of one column. `places` says for each where it stands, as a message begins."""
    masks, troubles = understood_days(places, language, language_title)
    for text, trouble in troubles.items():
        raise InputError(tr('{where} has "{text}". {trouble}', where=places[text], text=text, trouble=trouble))
    return masks


def understood_days(
    texts: Collection[str], language: str, language_title: str
) -> tuple[dict[str, int], dict[str, str]]:
    """Return the mask of each text of one column that is clear, and for each other the rest of a question about it.

    The texts are taken to be in one language if any reads them all. English comes before the others.
    """
    if (language := language.strip().lower()[:2]) and language not in LANGUAGES:
        raise InputError(
            tr(
                '{language_title} is "{language}". Use one of {listed}, or leave it empty.',
                language_title=language_title,
                language=language,
                listed=", ".join(LANGUAGES),
            )
        )
    languages = [language or ENGLISH]
    if not all(_readings(text, languages[0]) for text in texts):
        others = [language, ENGLISH] if language else list(LANGUAGES)
        readable = [text for text in texts if any(_readings(text, other) for other in others)]
        languages = [other for other in others if all(_readings(text, other) for text in readable)] or others
    masks = {}
    troubles = {}
    for text in texts:
        tried = languages[:1] if (language or ENGLISH) == languages[0] and _readings(text, languages[0]) else languages
        readings = {mask: other for other in reversed(tried) for mask in _readings(text, other)}
        # Without its accent, Vietnamese for Monday.
        if not language and re.search(r"\bthu\W*\d", text, re.IGNORECASE):
            readings = {}
        if len(readings) == 1:
            (masks[text],) = readings
        else:
            troubles[text] = _trouble(text, readings, language_title)
    return masks, troubles


def without_week(text: str) -> tuple[str, int]:
    """Split a text such as `Monday B` or `Tue, odd weeks` into its days and its week. Without one, the week is 0."""
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _WITH_WEEK)), None)
    # In Spanish, D is Sunday.
    if match is None or (match["bare"] in ("d", "D") and len(match["days"].split()[-1]) < 3):
        return text, 0
    return match["days"], _week_number(match["named"] or match["bare"])


def week_named(text: str) -> int:
    """Read a cell that holds only a week, such as `B`, `2`, `week 2` or `odd weeks`. Any other is 0."""
    match = re.fullmatch(rf"{_WEEK}|(?P<alone>[a-h1-8])", text, re.IGNORECASE)
    return _week_number(match["named"] or match["bare"] or match["alone"]) if match else 0


def _week_number(word: str) -> int:
    word = word.lower()
    return _PARITIES.get(word) or (int(word) if word.isdigit() else 1 + ord(word) - ord("a"))


def _trouble(text: str, readings: Mapping[int, str], language_title: str) -> str:
    if not readings:
        if re.fullmatch(r"[0-6\W]*0[0-6\W]*", text):
            return tr("Is 0 Monday or Sunday? Number the days from 1 for Monday to 7 for Sunday, or write their names.")
        if re.search(r"\d", text) and re.search(r"[^\W\d]{3}", text):
            return tr(
                "That names no days for certain: its number may be a day, a week or a route. Write weeks like "
                "Thursday A or Thursday week 2, and leave other numbers out."
            )
        return tr("That names no days. Write them like Mon, Tue/Fri, MWF, Mon-Fri or 1,3,5.")
    is_by_language = len(set(readings.values())) > 1
    choices = any_of(
        days_in_words(mask) + (f" ({language_name(readings[mask])})" if is_by_language else "")
        for mask in sorted(readings)
    )
    if is_by_language:
        return tr(
            "Does it mean {choices}? Write the names in full, or set {language_title}.",
            choices=choices,
            language_title=language_title,
        )
    return tr("Does it mean {choices}? Write the names in full.", choices=choices)


def _readings(text: str, language: str) -> set[int]:
    """Return each mask that a text may stand for in one language."""
    text = plain_words(text).translate(_SIGNS)
    words = day_words(language)
    if negation := _NOT.match(text):
        rest = re.sub(r"(?<=[\s,;])(?:-(?=\w)|not?\b)", "", text[negation.end() :])
        return {EVERY_DAY & ~mask for mask in _readings(rest, language)} - {0}
    if text in _GROUPS:
        return {_GROUPS[text]}
    if _mixes_names_and_numbers(text, words):
        return set()
    for name in sorted((word for word in words if not word.isalnum()), key=len, reverse=True):
        text = re.sub(rf"\b{re.escape(name)}\b", f" {min(words[name]) + 1} ", text)
    written = re.findall(r"[^\W_]+|-", text)
    if not _BETWEEN_WORDS.fullmatch(text) or _ends_in_a_stray_letter(written, words):
        return set()
    tokens = [token for token in written if token in words or token not in _FILLERS]
    is_to = [token not in words and token in _TO for token in tokens]
    if not tokens or len(tokens) > MOST_WORDS or is_to[0] or is_to[-1]:
        return set()
    named = [list(_runs(token, words)) for token, is_link in zip(tokens, is_to, strict=True) if not is_link]
    # Of the letters that stand for two days, that one is meant which keeps the days in order.
    lists = [sum(parts, ()) for parts in product(*named)]
    lists = [days for days in lists if all(one < other for one, other in pairwise(days))] or lists
    is_chain = any(is_to[at] and is_to[at + 2] for at in range(len(tokens) - 2))
    ends = [at - sum(is_to[:at]) for at in range(len(tokens)) if is_to[at] and not is_chain]
    return {_with_ranges(days, ends if len(days) == len(named) else []) for days in lists}


def _mixes_names_and_numbers(text: str, words: Words) -> bool:
    """Nobody writes one day by its name and the next by its number. Some names have a number in them, though."""
    long_names = sorted((re.escape(word) for word in words if not word.isalnum()), key=len, reverse=True)
    rest, count = re.subn(rf"\b({'|'.join(long_names)})\b", " ", text) if long_names else (text, 0)
    tokens = re.findall(r"[^\W_]+", rest)
    has_names = count > 0 or any(not token.isdigit() and token not in _TO | _FILLERS for token in tokens)
    return has_names and any(map(str.isdigit, tokens))


def _ends_in_a_stray_letter(tokens: list[str], words: Words) -> bool:
    """In `Monday R` the letter is a week or a route, and no Thursday. Nor is the E of `Monday E` an "and"."""
    if len(tokens) < 2 or not (len(last := tokens[-1]) == 1 and last.isascii() and last.isalpha()):
        return False
    return last not in words or all(len(token) > 2 for token in tokens[:-1] if token.isalnum())


def _runs(token: str, words: Words, after: int = -1) -> Iterator[tuple[int, ...]]:
    """Yield the days that one word may stand for: one, or several run together in order, as in `TuTh` or `135`."""
    if after < 0 and token in words:
        yield from ((day,) for day in words[token])
        return
    for length in range(1, len(token) + 1):
        head = token[:length]
        rest = token[length:]
        is_number = head in tuple("1234567") and token.isdigit()
        for day in words.get(head) or ([int(head) - 1] if is_number else []):
            if day > after:
                yield from ((day, *others) for others in (_runs(rest, words, day) if rest else [()]))


def _with_ranges(days: tuple[int, ...], ends: Iterable[int]) -> int:
    """Return the mask of some days, of which those at some positions each end a range that the one before begins."""
    between = [(days[end - 1] + step) % 7 for end in ends for step in range((days[end] - days[end - 1]) % 7)]
    return mask_of([*days, *between])
