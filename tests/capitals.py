"""A made-up language that is English in capitals. Whatever is still in lower case has missed the catalogue.

It goes by the code of Japanese, whose dates have no Latin letters.
"""

import atexit
import re
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from tempfile import TemporaryDirectory

from babel.messages.mofile import write_mo

from scripts.catalogue_texts import template_catalogue
from waste_router.engine.base.translating import DOMAIN, Language

_FOLDER = TemporaryDirectory()
atexit.register(_FOLDER.cleanup)
_GAP_OR_TAG = re.compile(r"(\{[^{}]*\}|<[^<>]*>|&\w+;|\(\*\.[^()]*\)|\[%.*?%\])")
_NOT_WORDS = re.compile(
    r"\"[^\"]*\"|(?:https?://|[A-Za-z]:\\|/)\S+|\S+\.[a-z]\w{1,4}\b|#[0-9a-f]{6}|Waste Router|OpenStreetMap"
)


def in_capitals(text):
    return "".join(part if at % 2 else part.upper() for at, part in enumerate(_GAP_OR_TAG.split(text)))


@cache
def capitals():
    catalogue = template_catalogue()
    for message in catalogue:
        if message.id:
            message.string = tuple(map(in_capitals, message.id)) if message.pluralizable else in_capitals(message.id)
    path = Path(_FOLDER.name, "ja", "LC_MESSAGES", f"{DOMAIN}.mo")
    path.parent.mkdir(parents=True)
    with path.open("wb") as stream:
        write_mo(stream, catalogue)
    return Language("ja", _FOLDER.name)


def english_in(texts):
    """Return the texts that have a word in lower case, other than in a quoted name, a path or an address of the web."""
    return sorted({text.strip() for text in texts if re.search("[a-z]{2}", _NOT_WORDS.sub("", text))})


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts = []
        self.is_code = False

    def handle_starttag(self, tag, attributes):
        """A setting's value stands as it has to be typed."""
        self.is_code = tag in ("style", "script", "pre", "kbd")
        self.texts += [value for name, value in attributes if name in ("alt", "title", "placeholder", "aria-label")]

    def handle_data(self, text):
        if not self.is_code:
            self.texts.append(text)


def texts_of_page(html):
    reader = _Reader()
    reader.feed(html)
    return reader.texts
