"""The languages that a run publishes in, from its setting and from the town's table of wording."""

from __future__ import annotations

import re
from collections.abc import Sequence
from gettext import GNUTranslations
from importlib.util import find_spec
from typing import Any

import pandas as pd

from ...base.declarations.page_settings import PageSettings
from ...base.errors import InputError
from ...base.later_packages import later_package
from ...base.progress import Progress
from ...base.translating import (
    WORDINGS,
    Speech,
    catalogue_of,
    for_readers,
    gaps_in,
    language,
    shipped_wording,
    tr,
)
from ...base.wording import all_of, some_of
from .layer import Layer

ENGLISH = "English"
"""The column of a wording table that holds our texts."""


def shipped_languages() -> list[str]:
    return sorted(path.stem for path in WORDINGS.glob("*.csv"))


def page_texts() -> list[str]:
    """Return the English texts that are published. Each shipped language has them all."""
    return list(shipped_wording(shipped_languages()[0]))


def read_speeches(settings: PageSettings, table: Layer | None, progress: Progress) -> tuple[Speech, ...]:
    """Return one or more. All but the look-up page and its calendars are in the first."""
    typed = [text for text in re.split(r"[,;]", settings.language) if text.strip()]
    # A server's locale is C, which Babel would take for American.
    is_english = language().code in ("en", "C")
    if not typed and table is None and (is_english or not find_spec("babel")):
        return (Speech(language().code if _has_catalogue(language().code) else "en"),)
    usual = _locale("en" if is_english else language().code) or _locale("en")
    columns = _columns(table, progress) if table is not None else {}
    speeches = {}
    for text in typed or [str(usual)]:
        if (locale := _locale(text)) is None:
            raise InputError(
                tr(
                    '{setting} has "{text}", which is no language. Write a code such as {codes}.',
                    setting=settings.title("language"),
                    text=text.strip(),
                    codes=", ".join(["en_US", *shipped_languages()]),
                )
            )
        territory = locale.territory or usual.territory or ""
        code = _code(locale)
        corrections = columns.get(locale.language, {}) | columns.get(code, {})
        if not (locale.language == "en" or corrections or shipped_wording(code) or _has_catalogue(code)):
            if typed:
                raise InputError(
                    tr(
                        'The pages have no wording in {name}. Choose from {codes}, or add a column "{code}" to the '
                        "Wording table (WORDING).",
                        name=locale.english_name,
                        codes=", ".join(["en", *shipped_languages()]),
                        code=code,
                    )
                )
            locale = _locale(f"en_{territory}") or _locale("en")
            code, corrections = _code(locale), columns.get("en", {})
        # A language that is given without a country takes the analyst's, if it is spoken there.
        if not locale.territory:
            locale = _locale(f"{locale.language}_{territory}") or locale
        numbers = later_package("babel.numbers")
        marks = numbers.get_group_symbol(locale)[0] + numbers.get_decimal_symbol(locale)[0]
        speeches[code] = Speech(code, "" if str(locale) == "en" else str(locale), marks, corrections, territory)
    used = {name for code in speeches for name in (code, code.partition("_")[0])}
    if table is not None and not used & columns.keys():
        progress.warn(
            tr(
                'Table "{table}" has no wording in {codes}, so it changes nothing. Set {setting} to its language.',
                table=table.name,
                codes=all_of(speeches),
                setting=settings.title("language"),
            )
        )
    return tuple(speeches.values())


def wording_list(speeches: Sequence[Speech], names: Sequence[str]) -> pd.DataFrame:
    """Return a wording table with all that is published now: some of the user's names, and our texts."""
    texts = list(dict.fromkeys([*names, *page_texts()]))
    table = pd.DataFrame({ENGLISH: texts})
    for speech in speeches:
        with for_readers(speech):
            table[speech.code] = [tr(text) for text in texts]
    return table


def _has_catalogue(code: str) -> bool:
    return isinstance(catalogue_of(code, language().folder), GNUTranslations)


def _locale(text: str) -> Any:
    """Return Babel's locale for a code, or for the name of a shipped language; None if it is neither."""
    babel = later_package("babel")
    try:
        return babel.Locale.parse(text.strip().replace("-", "_"))
    except (ValueError, babel.UnknownLocaleError):
        for locale in map(babel.Locale.parse, ["en", *shipped_languages()]):
            if text.strip().casefold() in (locale.english_name.casefold(), locale.display_name.casefold()):
                return locale
        return None


def _code(locale: Any) -> str:
    """QGIS calls Traditional Chinese zh-Hant, and Hong Kong and Macao read it too."""
    return "zh_TW" if locale.script == "Hant" else "_".join(filter(None, (locale.language, locale.territory)))


def _columns(table: Layer, progress: Progress) -> dict[str, dict[str, str]]:
    """Return the wording of each language's column, by the English text."""
    if not (ours := table.find(ENGLISH)):
        raise InputError(
            tr(
                'Table "{table}" has no column "English", but only {listed}. Start from the list of texts that '
                '"Publish calendars" writes.',
                table=table.name,
                listed=some_of(table.attributes),
            )
        )
    columns: dict[str, dict[str, str]] = {}
    for column in [str(column) for column in table.attributes if column not in (ours, "fid")]:
        if (locale := _locale(column)) is None:
            progress.warn(
                tr(
                    'Column "{column}" of table "{table}" is not read. Name it after its language, such as de.',
                    column=column,
                    table=table.name,
                )
            )
            continue
        wordings = columns.setdefault(_code(locale), {})
        for row, english, wording in zip(table.attributes.index, table.texts(ours), table.texts(column), strict=True):
            if wording:
                where = tr('Table "{table}", row {row}, column "{columns}"', table=table.name, row=row, columns=column)
                _check(where, english, wording, wordings.setdefault(english, wording))
    if names := sorted({english for wordings in columns.values() for english in wordings} - set(page_texts())):
        progress.note(
            tr(
                'These rows of table "{table}" are none of our texts. They hold where a heading, a stream, a shift or '
                "a holiday has that name: {listed}.",
                table=table.name,
                listed=some_of(names),
            )
        )
    return columns


def _check(where: str, english: str, wording: str, earlier: str) -> None:
    if not english:
        raise InputError(tr('{where} has a wording, but no text under "English". Add the text.', where=where))
    if earlier != wording:
        raise InputError(tr('{where} is a second wording of "{text}". Keep one of them.', where=where, text=english))
    try:
        fits = gaps_in(wording) <= gaps_in(english)
    except ValueError:
        fits = False
    if not fits:
        raise InputError(
            tr(
                '{where} is "{wording}". Keep the words in braces as they are in "{text}".',
                where=where,
                wording=wording,
                text=english,
            )
        )
