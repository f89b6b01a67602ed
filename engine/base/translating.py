"""Texts in the user's language, through gettext. Needs no third-party package.

Each text is translated where it is written, as a whole sentence with named gaps:

    tr('Layer "{layer}" has no lines.', layer=layer.name)
    tr_plural(len(far), "{count:,} point lies far off.", "{count:,} points lie far off.")

A text that is made on import, before the language is known, is `marked`, and goes through `tr` where it is shown. The
labels and helps of declarations need no mark. Users' own names only ever fill a gap, and so are never translated.
"""

from __future__ import annotations

import gettext
from collections.abc import Mapping
from typing import NamedTuple, SupportsInt

DOMAIN = "waste_router"


class Language(NamedTuple):
    code: str = "en"
    """Such as zh_TW. Where it has no catalogue, that of zh is used, or else English."""
    folder: str = ""
    """It holds `<code>/LC_MESSAGES/waste_router.mo`."""


_language = Language()
_translations = gettext.NullTranslations()


def use_language(chosen: Language) -> None:
    global _language, _translations
    _language = chosen
    _translations = gettext.translation(DOMAIN, chosen.folder, [chosen.code], fallback=True)


def language() -> Language:
    return _language


def language_tag() -> str:
    """Return the language that the texts come out in, as a web page names it."""
    return _language.code.replace("_", "-") if isinstance(_translations, gettext.GNUTranslations) else "en"


def tr(text: str, /, **values: object) -> str:
    """Return a text in the user's language, with its gaps filled."""
    # gettext keeps a catalogue's header under the empty text.
    return text and _filled(_translations.gettext(text), text, values)


def tr_plural(count: SupportsInt, singular: str, plural: str, /, **values: object) -> str:
    """Return the form of a text that the user's language has for a count, which fills the gap `count`."""
    whole = int(count)
    english = singular if whole == 1 else plural
    return _filled(_translations.ngettext(singular, plural, whole), english, {"count": whole, **values})


def marked(text: str) -> str:
    """Return a text as it is, and have it put into the catalogue."""
    return text


def _filled(translation: str, english: str, values: Mapping[str, object]) -> str:
    """A translator's slip in a gap must not end a run."""
    if not values:
        return translation
    try:
        return translation.format_map(values)
    except (AttributeError, LookupError, TypeError, ValueError):
        return english.format_map(values)
