"""Compare the names of streets, which address lists and road layers spell differently."""

from __future__ import annotations

import re
import unicodedata

_SHORT_FOR = {
    "st": "street saint",
    "ave": "avenue av avenida",
    "rd": "road",
    "dr": "drive",
    "blvd": "boulevard bd boul",
    "ln": "lane",
    "ct": "court crt",
    "cres": "crescent cr",
    "pl": "place plaza platz",
    "sq": "square",
    "ter": "terrace terr",
    "cir": "circle",
    "pkwy": "parkway pky",
    "hwy": "highway",
    "trl": "trail",
    "r": "rue rua",
    "c": "calle",
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
}
_SHORT = {word: short for short, words in _SHORT_FOR.items() for word in words.split()}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_SHORT |= {word: str(number) for number, word in enumerate(_ORDINALS, start=1)}
_NUMBER = r"\d+[a-z]?(?:\s?[-/]\s?\d*[a-z]?)?"
_HOUSE_NUMBERS = (rf"^{_NUMBER}\s", rf"^{_NUMBER}\s(?:[a-z]|bis|ter)\s", rf"\s(?:no?\.?\s?)?{_NUMBER}(?:\s[a-z])?$")
"""In the order in which they are tried: the N of 100 N Main St belongs to the street, if there is such a street."""
_SILENT = re.compile(r"(?<=\d)(?:st|nd|rd|th)$|(?<=[aou])e")
"""The ending of an ordinal, and the e that stands for an umlaut."""
_FLAT = re.compile(r"\s(?:#|(?:apt|apartment|unit|suite|flat)\b).*")


def name_key(name: str) -> str:
    """Return the same text for `St. Mary's Street` and `SAINT MARYS ST`, or for `Müllerstraße` and `Muellerstr.`."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("'", "").replace("\u2019", ""))
    words = re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))
    return "".join(_SHORT.get(word) or _SILENT.sub("", word) for word in words).replace("strasse", "str")


def without_flat(address: str) -> str:
    """The address is in lower case."""
    return _FLAT.sub("", address)


def address_keys(address: str) -> list[str]:
    """Return the keys that an address's street may have: as it stands, and without a house number at either end."""
    parts = [without_flat(part).strip() for part in address.casefold().split(",")]
    bare = (text for part in parts for text in (part, *(re.sub(pattern, "", part) for pattern in _HOUSE_NUMBERS)))
    return [name_key(text) for text in (address, *bare)]
