"""Work out a text table's encoding and separator, and cut it into cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..progress import Progress
from .formulas import from_spreadsheet_text

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
"""Of two that fit equally well the first is meant: commas also stand in numbers and addresses."""
CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
    "cp1254": "Windows-1254",
    "cp1255": "Windows-1255",
    "cp1256": "Windows-1256",
    "cp950": "Big5",
    "gb18030": "GB18030",
    "cp932": "Shift-JIS",
    "cp949": "EUC-KR",
}
_MARKS = {codecs.BOM_UTF32_LE: "UTF-32", codecs.BOM_UTF16_LE: "UTF-16", codecs.BOM_UTF16_BE: "UTF-16"}
_NAMED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_FOREIGN_WORD = re.compile(r"\w{0,12}[^\x00-\x7f]\w{0,12}")
_WESTERN_SIGNS = "\u00a0€£°²³«»\u2018\u2019\u201c\u201d\u2013\u2014…"
_SAMPLE_ROWS = 200


def decode(path: Path, encoding: str, progress: Progress) -> tuple[str, str]:
    """Return a file's text and the name of its encoding, which is found if none is given."""
    raw = path.read_bytes()
    is_guess = not (encoding := encoding or _unicode_form(raw))
    encoding = encoding or _code_page(raw)
    # What Windows calls Big5 or Shift-JIS has more characters than the standard of that name.
    codec = next((own for own, name in CODE_PAGES.items() if name.casefold() == encoding.casefold()), encoding)
    try:
        text = raw.decode(codec).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f'"{encoding}" is no encoding. Use one such as UTF-8, Windows-1252 or Big5.') from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f'{path} is not in {encoding}: see line {line}. Name its encoding, or save it as "CSV UTF-8" or as xlsx.'
        ) from error
    if "\0" in text:
        raise InputError(f'{path} is no text table. Save it as "CSV UTF-8" or as xlsx.')
    if is_guess and (word := _FOREIGN_WORD.search(text)):
        progress.warn(
            f'{path.name} does not say its encoding. It is read as {encoding}, which gives words like "{word[0]}". '
            'If that is wrong, name its encoding, or save it as "CSV UTF-8".'
        )
    return text, encoding


def _unicode_form(raw: bytes) -> str:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > len(raw[:2000]) / 20:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    text = raw.decode("utf-8", "replace")
    wrong = text.count("\ufffd") - raw.count("\ufffd".encode())
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    # A few stray bytes are reported, and make no code page of the whole file.
    return "UTF-8" if 3 * wrong <= foreign or raw.startswith(codecs.BOM_UTF8) else ""


def _code_page(raw: bytes) -> str:
    """Return the likeliest code page, judged by the cells that are not plain ASCII."""
    from charset_normalizer import from_bytes

    cells = (match[0] for match in re.finditer(rb'[^\s,;"\d]+', raw) if not match[0].isascii())
    sample = b" ".join(islice(cells, 5000))
    with suppress(UnicodeDecodeError):
        # Western words have a few accents among plain letters. Statistics need more text than a short table has.
        foreign = re.findall(r"[^\x00-\x7f]", sample.decode("cp1252"))
        if not re.search(rb"[\x80-\xff]{4}", sample) and all(c.isalpha() or c in _WESTERN_SIGNS for c in foreign):
            return CODE_PAGES["cp1252"]
    fits = []
    for codec in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            raw.decode(codec)
            fits.append(codec)
    best = from_bytes(sample, cp_isolation=fits, threshold=0.5).best() if fits else None
    return CODE_PAGES.get(best.encoding if best else "cp1252", CODE_PAGES["cp1252"])


def split_cells(text: str, separator: str, path: Path, progress: Progress) -> tuple[list[list[str]], str]:
    """Return the rows of a text and its separator, which is found if none is given."""
    separator = {name: mark for mark, name in SEPARATORS.items()}.get(separator.casefold(), separator)
    separator = {"\\t": "\t", "space": " "}.get(separator, separator)
    if len(separator) > 1:
        raise InputError(f'The separator is "{separator}". Give one character, or the word tab.')
    if named := _NAMED_SEPARATOR.match(text):
        separator, text = separator or named[1], "\n" + text[named.end() :]
    separator = separator or max(SEPARATORS, key=lambda mark: _regular_rows(text[:200_000], mark))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        while batch := list(islice(reader, 10_000)):
            progress.check()
            rows += batch
    except csv.Error as error:
        raise InputError(f"{path} cannot be read at line {reader.line_num}: {error}. Check its quotes.") from error
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width = max(widths, key=widths.__getitem__, default=1)
    for number, row in enumerate(rows if reader.line_num > len(rows) else (), start=1):
        # A quote that is never closed would swallow the rows below it.
        if any(sum(line.count(separator) >= width - 1 > 0 for line in cell.split("\n")[1:]) for cell in row):
            raise InputError(f"{path} has a quote in row {number} that is not closed on its line. Close or delete it.")
    if "'" in text:
        rows = [[from_spreadsheet_text(cell) for cell in row] for row in rows]
    return rows, separator


def _regular_rows(text: str, separator: str) -> float:
    """Count the rows that a separator cuts into the usual number of cells."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, _SAMPLE_ROWS) if len(row) > 1)
    return max(widths.values(), default=0.5 if separator == "," else 0.0)
