"""Write or update the catalogue of a language, such as `de` or `zh_TW`, and compile it. Its translations are kept.

A Qt Linguist file that was made for version 0.1.0 can be named after the language. Its translations are taken over.
"""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from string import Formatter
from xml.etree import ElementTree

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from scripts.catalogue_texts import ROOT, template_catalogue
from waste_router.engine.base.translating import DOMAIN, gaps_in

TRANSLATIONS = ROOT / "resources" / "i18n"
_GAP = re.compile(r"\{[^{}]*\}")


def write_translation(
    language: str, linguist_file: Path | None = None, folder: Path = TRANSLATIONS, *, is_finished: bool = False
) -> Path:
    """Return the .po file, beside which the compiled .mo file lies."""
    path = folder / language / "LC_MESSAGES" / f"{DOMAIN}.po"
    catalogue = Catalog(language, project="Waste Router", header_comment="", fuzzy=False)
    if path.exists():
        with path.open("rb") as stream:
            catalogue = read_po(stream, language)
    catalogue.update(template_catalogue(), no_fuzzy_matching=True)
    if linguist_file is not None:
        take_over(linguist_file, catalogue)
    if misfits := [str(message.id) for message in catalogue if message.id and not gaps_fit(message)]:
        raise SystemExit("\n".join([f"In {path}, the gaps of these translations do not fit their texts:", *misfits]))
    for message in catalogue:
        # Babel takes "5% of" for a format of the older kind.
        message.flags.discard("python-format")
    if is_finished:
        catalogue.obsolete.clear()
        for message in [message for message in catalogue if not _forms(message.string)]:
            catalogue.delete(message.id)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        write_po(stream, catalogue, width=120, include_lineno=False, no_location=is_finished)
    with path.with_suffix(".mo").open("wb") as stream:
        write_mo(stream, catalogue)
    return path


def gaps_fit(message: Message) -> bool:
    """A translation has each gap of its text, with the same format or none. A plural's form may leave the count out."""
    known = {gap for text in _forms(message.id) for gap in _gaps(text)}
    needed = set.intersection(*map(gaps_in, _forms(message.id))) - ({"count"} if message.pluralizable else set())
    allowed = known | {(name, "") for name, _ in known}
    try:
        return all(_gaps(text) <= allowed and needed <= gaps_in(text) for text in _forms(message.string))
    except ValueError:
        return False


def _gaps(text: str) -> set[tuple[str, str]]:
    return {(name, pattern or "") for _, name, pattern, _ in Formatter().parse(text) if name is not None}


def take_over(linguist_file: Path, catalogue: Catalog) -> None:
    """Fill in the texts that are still worded as they were. The other translations are kept as obsolete entries.

    That file numbers the gaps: "Over {0}" is the text that is now "Over {low}".
    """
    by_wording = {_GAP.sub("{}", str(message.id)): message for message in catalogue if not message.pluralizable}
    for entry in ElementTree.parse(linguist_file).iter("message"):  # nosec B314: the translator's own file
        source = entry.findtext("source") or ""
        if not (translation := entry.findtext("translation")):
            continue
        if (message := by_wording.get(_GAP.sub("{}", source))) is None:
            catalogue.obsolete[source] = Message(source, translation)
        elif not message.string:
            named = dict(zip(_GAP.findall(source), _GAP.findall(str(message.id)), strict=True))
            message.string = _GAP.sub(lambda gap, named=named: named.get(gap[0], gap[0]), translation)  # type: ignore[misc]
            if entry.find("translation[@type]") is not None:
                message.flags.add("fuzzy")


def _forms(text: object) -> list[str]:
    return [str(form) for form in (text if isinstance(text, list | tuple) else [text]) if form]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language")
    parser.add_argument("linguist_file", type=Path, nargs="?")
    parser.add_argument("--finished", action="store_true", help="leave out the texts that have no translation")
    given = parser.parse_args()
    print(f"Wrote {write_translation(given.language, given.linguist_file, is_finished=given.finished)}.")
