"""Ask an Overpass server for an area, as its manual says: one request at a time, and a pause when it is busy."""

from __future__ import annotations

import html
import math
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from ...base.errors import InputError
from ...base.progress import POLL_S, Progress
from ...streets.roads.osm_tags import HIGHWAY_CLASSES
from .extent import Extent
from .osm_files import CONTAINERS, RAILWAYS
from .settings import SERVER_SECONDS, OsmSettings

MOST_KM2 = 2500
MOST_PAUSE_S = 600
NOT_ACCEPTABLE = 406
BUSY = {429: "has no free slot for you", 502: "is down", 503: "is down", 504: "is overloaded"}
_REMARK = re.compile(r"<remark>\s*((?:runtime|static|parse) error.*?)\s*</remark>", re.DOTALL)
_PAGE_ERROR = re.compile(r"Error</strong>:?\s*(.*?)\s*</p>", re.DOTALL)
_TOO_MUCH = re.compile("Query timed out|out of memory")
_FROM_A_FILE = "or download an .osm.pbf file of the region and import that"


class Reply(NamedTuple):
    status: int
    """HTTP's, or 0 if none came or the transfer broke off."""
    error: str = ""
    retry_after: str = ""


Post = Callable[[str, str, str], Sequence[Any]]
"""Sends a form to an address, writes the body of the reply to a file, and returns the parts of a `Reply`."""


def query(settings: OsmSettings) -> str:
    west, south, east, north = Extent.read(settings.extent)
    km2 = (east - west) * (north - south) * 111.2**2 * math.cos(math.radians((south + north) / 2))
    if km2 > MOST_KM2:
        raise InputError(
            f"The extent covers {km2:,.0f} km², and at most {MOST_KM2:,} are downloaded. Zoom in, {_FROM_A_FILE}."
        )
    wanted = [f'way["highway"~"^({"|".join(sorted(HIGHWAY_CLASSES))})($|;)"]', 'relation["type"~"^restriction"]']
    if settings.stop_kinds.has_addresses:
        wanted.append('nwr["addr:housenumber"]')
    if settings.stop_kinds.has_containers:
        wanted.append(f'nwr["amenity"~"^({"|".join(CONTAINERS)})$"]')
    if settings.with_railways:
        wanted.append(f'way["railway"~"^({"|".join(RAILWAYS)})$"]')
    selection = "".join(f"{part}({south:.6f},{west:.6f},{north:.6f},{east:.6f});" for part in wanted)
    return f"[out:xml][timeout:{SERVER_SECONDS}];({selection});(._;>;);out body;"


def download(settings: OsmSettings, post: Post, path: Path, progress: Progress) -> None:
    """Write the OpenStreetMap XML of the settings' extent to a file."""
    if not settings.extent:
        raise InputError("Choose a file to import, or an extent to download.")
    address = urlsplit(settings.endpoint)
    if address.scheme not in ("http", "https") or not address.hostname:
        raise InputError(f'{settings.title("endpoint")} is "{settings.endpoint}". Give an address with https://.')
    form = urlencode({"data": query(settings)})
    for attempt in range(1, settings.attempts + 1):
        progress.note(f"Downloading from {address.hostname}.")
        reply = Reply(*post(settings.endpoint, form, str(path)))
        if not (trouble := _passing_trouble(reply, path, address.hostname)):
            return
        if attempt < settings.attempts:
            asked_s = int(reply.retry_after) if reply.retry_after.isdecimal() else 0
            pause_s = min(max(settings.retry_seconds, asked_s), MOST_PAUSE_S)
            progress.note(f"The server {trouble}. Asking again in {pause_s:g} s.")
            _pause(pause_s, progress)
    raise InputError(
        f"The server {address.hostname} {trouble}, at attempt {settings.attempts} of {settings.attempts}. Try later, "
        f"check the proxy under Settings > Options > Network, choose another server, {_FROM_A_FILE}."
    )


def _passing_trouble(reply: Reply, path: Path, host: str) -> str:
    """Return what is worth another attempt, or nothing if the data is whole. Raise what no attempt will cure."""
    if reply.status in BUSY:
        return f"{BUSY[reply.status]} (HTTP {reply.status})"
    if reply.status == NOT_ACCEPTABLE:
        raise InputError(
            f"The server {host} refused this program (HTTP 406). It wants each request to name its program, as Waste "
            "Router does, but an office proxy may have changed that name. Ask for the proxy to leave the User-Agent "
            f"as it is, choose another server, {_FROM_A_FILE}."
        )
    if not reply.status:
        return f"did not answer ({reply.error})"
    with path.open("rb") as stream:
        start = stream.read(4000).decode("utf-8", "replace")
        stream.seek(max(path.stat().st_size - 4000, 0))
        end = stream.read().decode("utf-8", "replace")
    # The status is sent before the query ends, so a query that fails midway still comes with 200.
    found = _REMARK.search(start + end) or _PAGE_ERROR.search(start)
    said = html.unescape(found[1]).rstrip(".") if found else ""
    if _TOO_MUCH.search(said):
        raise InputError(f'The server {host} gave up: "{said}". Choose a smaller extent, {_FROM_A_FILE}.')
    if reply.status == 200 and said.startswith("runtime"):
        return f'reported "{said}"'
    if reply.status != 200 or said or "<osm" not in start:
        raise InputError(
            f"The server {host} sent no map data (HTTP {reply.status}{said and ': '}{said}). "
            "Check its address, which usually ends in /api/interpreter, and the proxy."
        )
    return "" if end.rstrip().endswith("</osm>") else "broke off its reply"


def _pause(seconds: float, progress: Progress) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        progress.check()
        time.sleep(POLL_S)
