"""Fetch pinned files through QGIS's own network classes, and check their hashes.

So a proxy script, a proxy with a password and an office's certificates work wherever QGIS itself is online.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Sequence
from html.parser import HTMLParser
from itertools import accumulate
from pathlib import Path
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

from ...engine.base.progress import Progress
from ...engine.base.translating import tr
from ...engine.hosts.parent.package_sets import Pin
from ...processing_algorithms.host.downloading import fetch
from .programs import InstallError, Runner

MOST_FRUITLESS_TRIES = 3
NOT_THERE = (403, 404, 410)


class NotFetched(InstallError):
    """A file did not arrive. Another way to it may still work."""


class NotOffered(NotFetched):
    """The server answered, and lacks the file."""


def indexes_of_pip(runner: Runner, pip: Sequence[str]) -> list[str]:
    """Return the web addresses of the package indexes that pip would use, whether the user has set them up or not."""
    configured = dict(re.findall(r"^(\S+)='(.*)'\s*$", runner.run([*pip, "config", "list"])[1], re.MULTILINE))

    def option(name: str) -> str:
        found = (configured.get(f"{section}.{name}") for section in (":env:", "install", "global"))
        return next(filter(None, found), "").replace("\\n", " ")

    if option("no-index").lower() in ("1", "true", "yes", "on"):
        return []
    if not (main := option("index-url")):
        manual = runner.with_variables(COLUMNS="500").run([*pip, "install", "--help"])[1]
        main = "".join(re.findall(r"--index-url <url>.*?\(default\s+(\S+?)\)", manual, re.DOTALL)[:1])
    return [index for index in (main.strip(), *option("extra-index-url").split()) if index.startswith("http")]


def fetch_wheels(pins: Sequence[Pin], indexes: Sequence[str], folder: Path, progress: Progress) -> list[Path]:
    """Return the files, which a folder then holds. What an earlier try has left there is not fetched again."""
    ends = [0, *accumulate(pin.size for pin in pins)]
    for pin, start, end in zip(pins, ends, ends[1:]):
        if not has_hash(folder / pin.file, pin.sha256):
            progress.note(tr("Downloading {name}.", name=pin.name))
            share = progress.part(start / ends[-1], end / ends[-1])
            fetch_checked(_address_of(pin, indexes, folder, share), folder / pin.file, pin.sha256, share, pin.size)
    return [folder / pin.file for pin in pins]


def fetch_checked(address: str, path: Path, sha256: str, progress: Progress, size: int) -> None:
    """Download a file, and go on wherever that breaks off, here or in an earlier try."""
    # A wrong file is tried once more from its start: the beginning that was kept may be to blame.
    for _ in range(2):
        _fetch_to_the_end(address, path, progress, size)
        if has_hash(path, sha256):
            return
        path.unlink()
    raise wrong_file(path)


def has_hash(path: Path, sha256: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == sha256


def wrong_file(path: Path) -> InstallError:
    return InstallError(
        tr(
            "{file} is not the file that Waste Router was tested with, so it is not installed. It was damaged or "
            "changed on its way. Try again, or ask whether the office's proxy alters downloads.",
            file=path.name,
        )
    )


def _fetch_to_the_end(address: str, path: Path, progress: Progress, size: int) -> None:
    fruitless = 0
    longest = 0
    while True:
        fetched = fetch(address, path, progress, size)
        # 416 says that there is no rest.
        if not fetched.error or fetched.status == 416:
            return
        fruitless = 0 if path.stat().st_size > longest else fruitless + 1
        longest = max(longest, path.stat().st_size)
        if fruitless == MOST_FRUITLESS_TRIES or 400 <= fetched.status < 500:
            raise _not_fetched(address, fetched.error)


def _not_fetched(address: str, error: str) -> NotFetched:
    return NotFetched(
        tr(
            "QGIS could not download from {server}. Check the connection, and the proxy and the certificates under "
            "Settings > Options. The next try goes on where this one stopped.",
            server=urlsplit(address).hostname,
        ),
        error,
    )


def _address_of(pin: Pin, indexes: Sequence[str], folder: Path, progress: Progress) -> str:
    """Look a wheel up on the page that an index has for its package (PEP 503)."""
    failure: NotFetched = NotOffered(tr("The package server does not offer {file}.", file=pin.file))
    for index in indexes:
        (page := folder / "index.html").write_bytes(b"")
        fetched = fetch(f"{index.rstrip('/')}/{pin.name}/", page, progress)
        if fetched.error and fetched.status not in NOT_THERE:
            failure = _not_fetched(index, fetched.error)
        for link in _links_in(page.read_text(encoding="utf-8", errors="replace")):
            if unquote(urlsplit(link).path).rpartition("/")[2] == pin.file:
                return urldefrag(urljoin(fetched.address, link)).url
    raise failure


def _links_in(page: str) -> Iterator[str]:
    links: list[str | None] = []

    class Reader(HTMLParser):
        def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
            links.append(dict(attrs).get("href"))

    Reader().feed(page)
    return filter(None, links)
