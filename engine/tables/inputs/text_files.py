"""Turn a text table's bytes into text, and cut that into cells."""

from __future__ import annotations

import csv
import io
import math
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr
from .formulas import from_spreadsheet_text

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)

GPX_POINTS = "track_points"
"""What GDAL calls the layer of a GPX file that has the times."""
SEPARATORS = {"\t": marked("tab"), ";": marked("semicolon"), "|": marked("bar"), ",": marked("comma")}
"""Of two that fit equally well the first is meant: commas also stand in numbers and addresses."""
ENCODINGS = {
    "utf_8": "UTF-8",
    "utf_16": "UTF-16",
    "utf_16_le": "UTF-16-LE",
    "utf_16_be": "UTF-16-BE",
    "utf_32": "UTF-32",
    **{f"cp{page}": f"Windows-{page}" for page in range(1250, 1257)},
    "cp950": "Big5",
    "gb18030": "GB18030",
    "cp932": "Shift-JIS",
    "cp949": "EUC-KR",
}
"""Those that spreadsheets save in, by Python's codec. Windows has more letters in Big5 than the standard has."""
_CODECS = {name.casefold(): codec for codec, name in ENCODINGS.items()}
_NAMED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_FOREIGN_WORD = re.compile(r"\w{0,12}[^\x00-\x7f]\w{0,12}")
_SAMPLE_LETTERS, _AGREEING_LINES, _MOST_TITLE_LINES = 200_000, 8, 40


def decode(path: Path, encoding: str, progress: Progress) -> tuple[str, str]:
    """Return a file's text and the name of its encoding. Unless that is given, the library chooses it."""
    from charset_normalizer import from_bytes

    raw = path.read_bytes()
    if encoding:
        return _decoded_as(raw, encoding, path), encoding
    matches = from_bytes(raw, cp_isolation=list(ENCODINGS), threshold=math.inf)
    # The library ranks by how odd the letters look, but no code page gives valid UTF-8 beyond ASCII by chance.
    if (match := max(matches, key=lambda one: one.encoding == "utf_8" and not raw.isascii(), default=None)) is None:
        raise InputError(tr('{path} is no text table. Save it as "CSV UTF-8" or as xlsx.', path=path))
    text = str(match)
    encoding = ENCODINGS[match.encoding]
    if not encoding.startswith("UTF") and (words := _FOREIGN_WORD.findall(text)):
        progress.warn(
            tr(
                '{file} does not say its encoding. It is read as {encoding}, which gives words like "{word}". If that '
                'is wrong, set "Encoding" (ENCODING), such as Windows-1252, or save it as "CSV UTF-8".',
                file=path.name,
                encoding=encoding,
                # Code pages share their commonest accents, so the word with the rarest letter tells the most.
                word=max(words, key=max),
            )
        )
    return text, encoding


def _decoded_as(raw: bytes, encoding: str, path: Path) -> str:
    try:
        return raw.decode(_CODECS.get(encoding.casefold(), encoding))
    except LookupError:
        raise InputError(
            tr('"{encoding}" is no encoding. Use one such as UTF-8, Windows-1252 or Big5.', encoding=encoding)
        ) from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            tr(
                '{path} is not in {encoding}: see line {line}. Name its encoding, or save it as "CSV UTF-8" or as '
                "xlsx.",
                path=path,
                encoding=encoding,
                line=line,
            )
        ) from error


def split_cells(text: str, separator: str, path: Path, progress: Progress) -> tuple[list[list[str]], str]:
    """Return the rows of a text and its separator, which is found if none is given."""
    if "\0" in text:
        raise InputError(tr('{path} is no text table. Save it as "CSV UTF-8" or as xlsx.', path=path))
    text = text.lstrip("\ufeff").rstrip("\x1a")
    separator = {name: mark for mark, name in SEPARATORS.items()}.get(separator.casefold(), separator)
    separator = {"\\t": "\t", "space": " "}.get(separator, separator)
    if len(separator) > 1:
        raise InputError(
            tr('The separator is "{separator}". Give one character, or the word tab.', separator=separator)
        )
    if named := _NAMED_SEPARATOR.match(text):
        separator = separator or named[1]
        text = "\n" + text[named.end() :]
    separator = separator or _sniffed_separator(text[:_SAMPLE_LETTERS])
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        while batch := list(islice(reader, 10_000)):
            progress.check()
            rows += batch
    except csv.Error as error:
        raise InputError(
            tr(
                "{path} cannot be read at line {line_num}: {error}. Check its quotes.",
                path=path,
                line_num=reader.line_num,
                error=error,
            )
        ) from error
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width = max(widths, key=widths.__getitem__, default=1)
    for number, row in enumerate(rows if reader.line_num > len(rows) else (), start=1):
        # A quote that is never closed would swallow the rows below it.
        if any(sum(line.count(separator) >= width - 1 > 0 for line in cell.split("\n")[1:]) for cell in row):
            raise InputError(
                tr(
                    "{path} has a quote in row {number} that is not closed on its line. Close or delete it.",
                    path=path,
                    number=number,
                )
            )
    if "'" in text:
        rows = [[from_spreadsheet_text(cell) for cell in row] for row in rows]
    return rows, separator


def _sniffed_separator(text: str) -> str:
    """Return the separator of the first lines that agree on one. A title above the table agrees with none."""
    unquoted = re.sub(r"""\"[^"]*"|['"]""", "x", text)
    lines = [line for line in unquoted.splitlines() if SEPARATORS.keys() & set(line)]
    sniffer = csv.Sniffer()
    sniffer.preferred = list(SEPARATORS)
    for first in range(min(len(lines), _MOST_TITLE_LINES)):
        with suppress(csv.Error):
            return sniffer.sniff("\n".join(lines[first : first + _AGREEING_LINES]), "".join(SEPARATORS)).delimiter
    return ","
