"""Write or update the catalogue of a language, such as `de` or `zh_TW`, and compile it. Its translations are kept.

A Qt Linguist file that was made for version 0.1.0 can be named after the language. Its translations are taken over.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from scripts.catalogue_texts import ROOT, template_catalogue
from waste_router.engine.base.translating import DOMAIN, gaps_in

TRANSLATIONS = ROOT / "resources" / "i18n"
_GAP = re.compile(r"\{[^{}]*\}")


def write_translation(language: str, linguist_file: Path | None = None, folder: Path = TRANSLATIONS) -> Path:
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
        raise SystemExit("\n".join([f"In {path}, these translations have gaps that their texts lack:", *misfits]))
    for message in catalogue:
        # Babel takes "5% of" for a format of the older kind.
        message.flags.discard("python-format")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as stream:
        write_po(stream, catalogue, width=120, include_lineno=False)
    with path.with_suffix(".mo").open("wb") as stream:
        write_mo(stream, catalogue)
    return path


def gaps_fit(message: Message) -> bool:
    known = {gap for text in _forms(message.id) for gap in gaps_in(text)}
    try:
        return all(gaps_in(text) <= known for text in _forms(message.string))
    except ValueError:
        return False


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
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    print(f"Wrote {write_translation(sys.argv[1], *map(Path, sys.argv[2:]))}.")
