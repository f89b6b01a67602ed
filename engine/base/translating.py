"""Translate text where it leaves for the user. Needs no third-party package.

Code writes plain strings and f-strings. In a catalogue an f-string is a pattern, such as `Served {0} of {1}.`, and a
finished message is matched against the patterns. What fills a pattern's gaps is translated in turn, unless it stands
in quotation marks, as users' own names do.
"""

from __future__ import annotations

import re
from collections.abc import Mapping

_GAP = re.compile(r"\{(\d+)\}")
_catalogue: dict[str, str] = {}
_whole: dict[str, str] = {}
_patterns: list[tuple[re.Pattern[str], str]] = []


def use_catalogue(catalogue: Mapping[str, str]) -> None:
    """Translate from now on by a map from the English texts. An empty one restores English."""
    _catalogue.clear()
    _catalogue.update(catalogue)
    _whole.clear()
    _whole.update({source: text for source, text in catalogue.items() if not _GAP.search(source)})
    sources = sorted(catalogue.keys() - _whole.keys(), key=lambda source: -len(_GAP.sub("", source)))
    _patterns[:] = [(_pattern(source), catalogue[source]) for source in sources]


def catalogue() -> dict[str, str]:
    return dict(_catalogue)


def tr(text: str) -> str:
    """Return a text in the user's language, or as it is if the catalogue lacks it."""
    if text in _whole:
        return _whole[text]
    for pattern, translation in _patterns:
        if match := pattern.fullmatch(text):
            return _filled(translation, match)
    return text


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile("(.*?)".join(map(re.escape, _GAP.split(source)[::2])), re.DOTALL)


def _filled(translation: str, match: re.Match[str]) -> str:
    def fill(gap: re.Match[str]) -> str:
        group = int(gap[1]) + 1
        if group > match.re.groups:
            return gap[0]
        is_quoted = match.string[: match.start(group)].endswith('"')
        return match[group] if is_quoted or match[group] == match.string else tr(match[group])

    return _GAP.sub(fill, translation)
