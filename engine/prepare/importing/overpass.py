"""Ask an Overpass server for an area, as its manual says: one request at a time, and a pause when it is busy."""

from __future__ import annotations

import html
import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from ...base.errors import InputError
from ...base.progress import POLL_S, Progress
from ...base.translating import marked, tr
from ...base.wording import sentences
from ...streets.roads.osm_tags import HIGHWAY_CLASSES
from .extent import Extent
from .osm_files import CONTAINERS, RAILWAYS
from .settings import SERVER_SECONDS, OsmSettings

MOST_KM2 = 2500
MOST_PAUSE_S = 600
NOT_ACCEPTABLE = 406
BUSY = {
    429: marked("The server {host} has no free slot for you (HTTP {status})."),
    502: marked("The server {host} is down (HTTP {status})."),
    503: marked("The server {host} is down (HTTP {status})."),
    504: marked("The server {host} is overloaded (HTTP {status})."),
}
_REMARK = re.compile(r"<remark>\s*((?:runtime|static|parse) error.*?)\s*</remark>", re.DOTALL)
_PAGE_ERROR = re.compile(r"Error</strong>:?\s*(.*?)\s*</p>", re.DOTALL)
_TOO_MUCH = re.compile("Query timed out|out of memory")
_FROM_A_FILE = marked("Or download an .osm.pbf file of the region, and import that.")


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
            tr(
                "The extent covers {km2:,.0f} km², and at most {most_km2:,} are downloaded. Zoom in. {from_a_file}",
                km2=km2,
                most_km2=MOST_KM2,
                from_a_file=tr(_FROM_A_FILE),
            )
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


@contextmanager
def downloaded(settings: OsmSettings, post: Post, progress: Progress) -> Iterator[Path]:
    """Give a temporary file with the download."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        download(settings, post, path := Path(folder, "The download"), progress)
        yield path


def download(settings: OsmSettings, post: Post, path: Path, progress: Progress) -> None:
    """Write the OpenStreetMap XML of the settings' extent to a file."""
    if not settings.extent:
        raise InputError(tr("Choose a file to import, or an extent to download."))
    address = urlsplit(settings.endpoint)
    if address.scheme not in ("http", "https") or not address.hostname:
        raise InputError(
            tr(
                '{setting} is "{endpoint}". Give an address with https://.',
                setting=settings.title("endpoint"),
                endpoint=settings.endpoint,
            )
        )
    form = urlencode({"data": query(settings)})
    for attempt in range(1, settings.attempts + 1):
        progress.note(tr("Downloading from {host}.", host=address.hostname))
        reply = Reply(*post(settings.endpoint, form, str(path)))
        if not (trouble := _passing_trouble(reply, path, address.hostname)):
            return
        if attempt < settings.attempts:
            asked_s = int(reply.retry_after) if reply.retry_after.isdecimal() else 0
            pause_s = min(max(settings.retry_seconds, asked_s), MOST_PAUSE_S)
            progress.note(tr("{trouble} Asking again in {pause_s:g} s.", trouble=trouble, pause_s=pause_s))
            _pause(pause_s, progress)
    last = tr("That was attempt {attempts} of {attempts}.", attempts=settings.attempts)
    cure = tr("Try later, check the proxy under Settings > Options > Network, or choose another server.")
    raise InputError(sentences(trouble, last, cure, tr(_FROM_A_FILE)))


def _passing_trouble(reply: Reply, path: Path, host: str) -> str:
    """Return what is worth another attempt, or nothing if the data is whole. Raise what no attempt will cure."""
    if reply.status in BUSY:
        return tr(BUSY[reply.status], host=host, status=reply.status)
    if reply.status == NOT_ACCEPTABLE:
        raise InputError(
            tr(
                "The server {host} refused this program (HTTP 406). It wants each request to name its program, as "
                "Waste Router does, but an office proxy may have changed that name. Ask for the proxy to leave the "
                "User-Agent as it is, or choose another server. {from_a_file}",
                host=host,
                from_a_file=tr(_FROM_A_FILE),
            )
        )
    if not reply.status:
        return tr("The server {host} did not answer ({error}).", host=host, error=reply.error)
    with path.open("rb") as stream:
        start = stream.read(4000).decode("utf-8", "replace")
        stream.seek(max(path.stat().st_size - 4000, 0))
        end = stream.read().decode("utf-8", "replace")
    # The status is sent before the query ends, so a query that fails midway still comes with 200.
    found = _REMARK.search(start + end) or _PAGE_ERROR.search(start)
    said = html.unescape(found[1]).rstrip(".") if found else ""
    if _TOO_MUCH.search(said):
        raise InputError(
            tr(
                'The server {host} gave up: "{said}". Choose a smaller extent. {from_a_file}',
                host=host,
                said=said,
                from_a_file=tr(_FROM_A_FILE),
            )
        )
    if reply.status == 200 and said.startswith("runtime"):
        return tr('The server {host} reported "{said}".', host=host, said=said)
    if reply.status != 200 or said or "<osm" not in start:
        answer = ": ".join(filter(None, (f"HTTP {reply.status}", said)))
        raise InputError(
            tr(
                "The server {host} sent no map data ({answer}). Check its address, which usually ends in "
                "/api/interpreter, and the proxy.",
                host=host,
                answer=answer,
            )
        )
    return "" if end.rstrip().endswith("</osm>") else tr("The server {host} broke off its reply.", host=host)


def _pause(seconds: float, progress: Progress) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        progress.check()
        time.sleep(POLL_S)
