"""Turn the JSON that an Overpass server or the OpenStreetMap API gives into OPL, which pyosmium reads."""

from __future__ import annotations

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...tables.inputs.size_limits import MOST_PACKED_BYTES, check_bytes

_RESERVED = re.compile(r"[^A-Za-z0-9_:]")


def as_opl(path: Path, progress: Progress, *, is_packed: bool) -> bytes:
    try:
        with gzip.open(path) if is_packed else path.open("rb") as stream:
            text = stream.read(MOST_PACKED_BYTES + 1)
        check_bytes(path, len(text), MOST_PACKED_BYTES)
        answer = json.loads(text)
        if "error" in (remark := answer.get("remark", "")):
            raise InputError(
                tr('{path} is incomplete: the server said "{remark}". Fetch a smaller area.', path=path, remark=remark)
            )
        return "".join(_lines(answer["elements"], progress)).encode()
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, EOFError, OSError, zlib.error) as error:
        raise InputError(
            tr("{path} is damaged or cut short ({error}). Fetch it again.", path=path, error=error)
        ) from error


def _lines(elements: list[dict[str, Any]], progress: Progress) -> Iterator[str]:
    """Yield a line for each object. A query with `out geom` puts the nodes' positions into the ways."""
    positions: dict[int, tuple[float, float]] = {}
    node_tags: dict[int, str] = {}
    unnamed_nodes: dict[tuple[float, float], int] = {}
    free_ids = count(-1, -1)
    others = []
    for element in elements:
        progress.check()
        number = int(element["id"])
        tags = ",".join(f"{_escaped(key)}={_escaped(value)}" for key, value in element.get("tags", {}).items())
        if element["type"] == "node" and "lon" in element:
            positions[number] = element["lon"], element["lat"]
            node_tags[number] = tags or node_tags.get(number, "")
        elif element["type"] == "way":
            spots = [spot and (spot["lon"], spot["lat"]) for spot in element.get("geometry", ())]
            nodes = element.get("nodes") or [unnamed_nodes.setdefault(spot, next(free_ids)) for spot in spots]
            positions |= {node: spot for node, spot in zip(nodes, spots, strict=False) if spot}
            others.append(f"w{number} T{tags} N{','.join(f'n{int(node)}' for node in nodes)}\n")
        elif element["type"] == "relation":
            members = (f"{m['type'][:1]}{int(m['ref'])}@{_escaped(m['role'])}" for m in element.get("members", ()))
            others.append(f"r{number} T{tags} M{','.join(members)}\n")
    if min(positions, default=0) < 0:
        # pyosmium keeps no positions for negative IDs.
        highest = max(*positions, 0)
        others = [re.sub(r"n-(\d+)", lambda match: f"n{highest + int(match[1])}", line) for line in others]
        positions = {node if node >= 0 else highest - node: spot for node, spot in positions.items()}
    for node, (lon, lat) in sorted(positions.items()):
        yield f"n{node} T{node_tags.get(node, '')} x{lon:.7f} y{lat:.7f}\n"
    yield from others


def _escaped(text: object) -> str:
    return _RESERVED.sub(lambda match: f"%{ord(match[0]):x}%", str(text))
