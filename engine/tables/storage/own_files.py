"""Tell a file that Waste Router wrote from anybody else's, by what it holds. Needs no third-party package.

Each writer puts our name where its format keeps the program that made a file. A file without it is never replaced, so
a writer that forgets the mark loses nobody's work: its second run is refused.
"""

from __future__ import annotations

import re
import zipfile
from pathlib import Path

from ...base.declarations.outputs import FileOutput
from ..run_record import read_metadata
from .stored_tables import tables_in

MAKER = "Waste Router"
_LOOKED_AT_BYTES = 16_000
"""At each end of a file."""
_MARKS = (
    rb'<meta name="generator" content="Waste Router">',
    rb'<gpx version="1\.1" creator="Waste Router"',
    rb"PRODID:-//Waste Router//",
    rb"<data key=\"\w+\">Waste Router</data>",
    # A PDF file from Qt or from matplotlib, and matplotlib's other formats.
    rb"/Creator \((\xfe\xff" + MAKER.encode("utf-16-be") + rb"|Waste Router)\)",
    rb"Made by Waste Router",
    # The checkers of solutions allow no line for a mark.
    rb"\A((Day \d+ r|R)oute #\d+:[^\n]*\n)*Cost [\d.e+]+\r?\n",
)
_SIGNS_OF_UNMARKED = (
    rb"max-width: 960px; margin: 2em auto; padding: 0 1em; print-color-adjust: exact",
    rb"text-decoration: none; border-left: 10px solid; padding: 10px; margin: 8px 0; background: #f3f3f3",
    rb"height: 42vh; background: #fafaf7; --px: 4px",
    rb"color-scheme: light dark; --line: #8886; --link: #1257a6",
    rb"/Title \(\xfe\xff.*\n/Creator \(\)\n/Producer \(\xfe\xff\x00Q\x00t",
    rb"(?s)IHDR\x00\x00(\x04\x10\x00\x00\x02\x8a|\x05\xd7\x00\x00\x02\xcb).*Matplotlib",
    rb'(?s)width="(576pt" height="360|828pt" height="396)pt".*Matplotlib',
    rb"(?s)/MediaBox \[ 0 0 (576 360|828 396) \].*Matplotlib",
    rb'(?s)attr\.name="layer".*"travel_time".*"speed_kph".*"osmid".*attr\.name="y"[^>]*>\s*<[^>]*"x"[^>]*>\s*<[^>]*"crs"',
)
"""Version 0.1.0 left no mark in these, and users' scripts go on writing over them: the report, the two kinds of phone
page and the look-up page by their styles; Qt's PDF files; the charts by their sizes; and GraphML by its keys."""


def is_own_file(output: FileOutput, path: Path) -> bool:
    """Tell whether a file is one that an output may replace."""
    if output.main_file.endswith(".gpkg"):
        found = [read_metadata(metadata, table) for table, metadata in tables_in(path).items()]
        return bool(found) and all(of_table and not of_table[0].valid_from for of_table in found)
    if zipfile.is_zipfile(path):
        return _is_own_workbook(path, output.sheets)
    with path.open("rb") as file:
        ends = file.read(None if path.suffix == ".sol" else _LOOKED_AT_BYTES)
        file.seek(max(file.tell(), path.stat().st_size - _LOOKED_AT_BYTES))
        ends += file.read()
    return any(re.search(pattern, ends) for pattern in (*_MARKS, *_SIGNS_OF_UNMARKED))


def _is_own_workbook(path: Path, sheets: tuple[str, ...]) -> bool:
    """One that has got a further sheet, or that a spreadsheet program has saved since, is the user's."""
    try:
        with zipfile.ZipFile(path) as archive:
            about = _beginning(archive, "docProps/core.xml")
            listed = _beginning(archive, "xl/workbook.xml")
    except (KeyError, zipfile.BadZipFile):
        return False
    # Version 0.1.0 left the library's name.
    is_made_by_us = re.search(f">({MAKER}|openpyxl)</dc:creator>", about) and "lastModifiedBy" not in about
    return bool(is_made_by_us) and tuple(re.findall(r'<sheet [^>]*?name="([^"]*)"', listed)) == sheets


def _beginning(archive: zipfile.ZipFile, name: str) -> str:
    with archive.open(name) as part:
        return part.read(_LOOKED_AT_BYTES).decode(errors="replace")
