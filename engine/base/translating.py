"""Texts in the user's language, and in that of what is published. Needs no third-party package.

Each text is translated where it is written, as a whole sentence with named gaps:

    tr('Layer "{layer}" has no lines.', layer=layer.name)
    tr_plural(len(far), "{count:,} point lies far off.", "{count:,} points lie far off.")

A text that is made on import, before the language is known, is `marked`, and goes through `tr` where it is shown. The
labels and helps of declarations need no mark. Users' own names only ever fill a gap.

The analyst's language has a gettext catalogue. Within `for_readers`, the same calls give the run's `Speech` instead:
that of the residents, the crews or the council.
"""

from __future__ import annotations

import csv
import gettext
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple, SupportsInt

DOMAIN = "waste_router"
WORDINGS = Path(__file__).parents[2] / "resources" / "wording"
"""It holds `<code>.csv` for each language that pages are shipped in. Its rows are an English text and that wording."""


class Language(NamedTuple):
    code: str = "en"
    """Such as zh_TW. Where it has no catalogue, that of zh is used, or else English."""
    folder: str = ""
    """It holds `<code>/LC_MESSAGES/waste_router.mo`."""


class Speech(NamedTuple):
    """How published things are worded. JSON can hold it."""

    code: str = "en"
    """Such as de_CH."""
    locale: str = ""
    """Babel's, for dates and times. Empty is the 24-hour clock, which needs no package."""
    marks: str = ",."
    """Between thousands, and before decimals."""
    corrections: Mapping[str, str] = {}
    """The town's own wording, by the English text or the user's name that it replaces."""
    territory: str = ""
    """It decides the usual paper."""

    @property
    def tag(self) -> str:
        """As a web page names its language."""
        return self.code.replace("_", "-")


_language = Language()
_translations = gettext.NullTranslations()
_chosen: ContextVar[Speech | None] = ContextVar("chosen", default=None)
_spoken: ContextVar[Speech | None] = ContextVar("spoken", default=None)


def use_language(chosen: Language) -> None:
    global _language, _translations
    _language = chosen
    _translations = catalogue_of(chosen.code, chosen.folder)


def language() -> Language:
    return _language


@cache
def catalogue_of(code: str, folder: str) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, folder, [code], fallback=True)


@cache
def shipped_wording(code: str) -> dict[str, str]:
    """Return the wording of a locale, or else of its language; nothing if there is neither."""
    for name in (code, code.partition("_")[0]):
        if (path := WORDINGS / f"{name}.csv").is_file():
            with path.open(encoding="utf-8-sig", newline="") as file:
                return {english: wording for english, wording in list(csv.reader(file))[1:] if wording}
    return {}


@contextmanager
def _holding(variable: ContextVar[Speech | None], speech: Speech | None) -> Iterator[None]:
    token = variable.set(speech)
    try:
        yield
    finally:
        variable.reset(token)


def publishing_in(speech: Speech) -> AbstractContextManager[None]:
    """Return the context of a run, in which `for_readers` means this speech."""
    return _holding(_chosen, speech)


def for_readers(speech: Speech | None = None) -> AbstractContextManager[None]:
    """Return the context in which texts, numbers and times come out as they are published."""
    return _holding(_spoken, speech or _chosen.get())


def spoken() -> Speech | None:
    return _spoken.get()


def language_tag() -> str:
    """Return the language that the texts come out in, as a web page names it."""
    if speech := spoken():
        return speech.tag
    return _language.code.replace("_", "-") if isinstance(_translations, gettext.GNUTranslations) else "en"


def is_model_translated() -> bool:
    """Tell whether the analyst's catalogue says so of itself. Whoever reviews one puts their own name there."""
    return _translations.info().get("last-translator", "").startswith("Model-translated")


def tr(text: str, /, **values: object) -> str:
    """Return a text in the user's language, with its gaps filled."""
    # gettext keeps a catalogue's header under the empty text.
    return text and _filled(_worded(text, _catalogue().gettext(text)), text, values)


def tr_plural(count: SupportsInt, singular: str, plural: str, /, **values: object) -> str:
    """Return the form of a text that the user's language has for a count, which fills the gap `count`."""
    whole = int(count)
    english = singular if whole == 1 else plural
    translation = _worded(english, _catalogue().ngettext(singular, plural, whole))
    return _filled(translation, english, {"count": whole, **values})


def marked(text: str) -> str:
    """Return a text as it is, and have it put into the catalogue."""
    return text


def reworded(name: str) -> str:
    """Return one of the user's own names as the town words it for its readers."""
    return speech.corrections.get(name, name) if (speech := spoken()) else name


def formatted(number: Any, pattern: str = ",") -> str:
    """Return a number with the readers' marks between thousands and before decimals."""
    text = format(number, pattern)
    return text.translate(str.maketrans(",.", speech.marks)) if (speech := spoken()) else text


def gaps_in(text: str) -> set[str]:
    """Raise ValueError if its braces do not pair."""
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def _catalogue() -> gettext.NullTranslations:
    return catalogue_of(speech.code, _language.folder) if (speech := spoken()) else _translations


def _worded(english: str, translation: str) -> str:
    """The town's wording comes first, then a whole catalogue that somebody has made, then our pages' wording."""
    if (speech := spoken()) is None:
        return translation
    usual = shipped_wording(speech.code).get(english, english) if translation == english else translation
    return speech.corrections.get(english, usual)


class _Filler(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return formatted(value, format_spec) if isinstance(value, Real) else format(value, format_spec)


def _filled(translation: str, english: str, values: Mapping[str, object]) -> str:
    """A translator's slip in a gap must not end a run."""
    if not values:
        return translation
    try:
        return _Filler().vformat(translation, (), values) if spoken() else translation.format_map(values)
    except (AttributeError, LookupError, TypeError, ValueError):
        return english.format_map(values)
