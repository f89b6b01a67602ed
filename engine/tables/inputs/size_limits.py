"""The most that is read. Each limit is far above real use, and is checked before the memory is taken."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import marked, tr

MB = 1_000_000
MOST_STOPS = 1_000_000
MOST_FEATURES = 2_000_000
"""The lines of a road layer, and the features or rows of any other layer or table."""
MOST_TABLE_BYTES = 200 * MB
MOST_CELLS = 60_000_000
"""From the first cell of a sheet to its last filled row and column."""
MOST_PACKED_BYTES = 500 * MB
"""A PBF or gzip file, and GraphML, which is held in memory whole."""
MOST_XML_BYTES = 2000 * MB
"""XML once it is unpacked, and any map file that is no database."""
MOST_XML_DEPTH = 50
IN_PARTS = marked("Cut it down to the area that you plan.")


def check_count(what: str, count: int, role: str = "") -> None:
    most = MOST_STOPS if role == "stops" else MOST_FEATURES
    if count > most:
        if role == "stops":
            raise InputError(
                tr(
                    "{what} has more than {most:,} stops, which is the limit. {in_parts}",
                    what=what,
                    most=most,
                    in_parts=tr(IN_PARTS),
                )
            )
        raise InputError(
            tr(
                "{what} has more than {most:,} rows, which is the limit. {in_parts}",
                what=what,
                most=most,
                in_parts=tr(IN_PARTS),
            )
        )


def check_bytes(what: object, size: int, most: int) -> None:
    if size > most:
        raise InputError(
            tr(
                "{what} is larger than {most:,} MB, which is the limit. {in_parts}",
                what=what,
                most=most // MB,
                in_parts=tr(IN_PARTS),
            )
        )


def check_file(path: Path, most: int) -> None:
    if not path.is_file():
        raise InputError(tr("There is no file {path}. Check the path.", path=path))
    check_bytes(path, path.stat().st_size, most)


def check_xml(
    stream: IO[bytes], what: object, progress: Progress, on_element: Callable[[str, Any], None] | None = None
) -> str:
    """Refuse XML that is broken, too long, too deep or declares entities. Return the name of its root."""
    parser = expat.ParserCreate()
    depth = 0
    size = 0
    root = ""

    def enter(name: str, attributes: object) -> None:
        nonlocal depth, root
        if on_element is not None:
            on_element(name, attributes)
        depth = depth + 1
        root = root or name
        if depth > MOST_XML_DEPTH:
            raise InputError(
                tr(
                    "{what} nests XML more than {most_xml_depth} deep, which is the limit. Export it again.",
                    what=what,
                    most_xml_depth=MOST_XML_DEPTH,
                )
            )

    def leave(_name: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_entity(*_declaration: object) -> None:
        raise InputError(
            tr("{what} declares XML entities, which are not read. Export it again without them.", what=what)
        )

    parser.ordered_attributes = on_element is None
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.EntityDeclHandler = refuse_entity
    try:
        while chunk := stream.read(MB):
            progress.check()
            size += len(chunk)
            check_bytes(tr("{what}, once unpacked,", what=what), size, MOST_XML_BYTES)
            parser.Parse(chunk, False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(
            tr("{what} is damaged or cut short ({error}). Fetch or save it again.", what=what, error=error)
        ) from error
    return root
