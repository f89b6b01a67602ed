"""Send a request through QGIS's network classes, which know the user's proxy and certificates."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QEventLoop, QObject, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...engine.base.errors import InputError
from ...engine.base.progress import POLL_S, Progress
from ...engine.base.translating import tr
from ...engine.prepare.importing.settings import SERVER_SECONDS
from ...engine.tables.inputs.size_limits import MOST_XML_BYTES, check_bytes
from ...resources import plugin_version
from .worker_objects import unwatched

SILENCE_S = SERVER_SECONDS + 30
"""A server may queue a request and work on it for this long before it sends anything."""


class Fetched(NamedTuple):
    status: int
    """0 if no answer came."""
    error: str
    """Empty if the file is whole."""
    address: str
    """After any redirects."""


def take_up_proxy_settings() -> None:
    """Each thread has its own network manager, and QGIS's options renew only that of the main thread."""
    unwatched(QgsNetworkAccessManager.instance()).setupDefaultProxyAndCache()


def post(progress: Progress, address: str, form: str, target: str) -> tuple[int, str, str]:
    """Post a form, write the reply's body to a file as it comes, and return the parts of an `overpass.Reply`."""
    take_up_proxy_settings()
    request = _request(address)
    path = Path(target)
    request.setHeader(QNetworkRequest.KnownHeaders.ContentTypeHeader, "application/x-www-form-urlencoded")
    try:
        with _closing(_posted_under_our_name(request, form)) as reply, path.open("wb") as file:
            # QGIS gives each reply a timer for its general timeout, which is shorter than a query may take.
            # PyQt watches every child that it looks at, so it is asked for all.
            for child in map(unwatched, reply.findChildren(QObject)):
                if isinstance(child, QTimer):
                    child.setInterval(max(child.interval(), 1000 * SILENCE_S))
            for piece in _pieces(reply, progress):
                check_bytes(tr("The download"), file.tell() + len(piece), MOST_XML_BYTES)
                file.write(piece)
            has_broken_off = _status(reply) == HTTPStatus.OK and _error(reply)
            retry_after = bytes(reply.rawHeader(b"Retry-After")).decode("ascii", "ignore")
            return 0 if has_broken_off else _status(reply), reply.errorString(), retry_after
    except OSError as error:
        raise InputError(
            tr("The download cannot be written to {folder}: {cause}.", folder=path.parent, cause=error.strerror)
        ) from error


def fetch(address: str, path: Path, progress: Progress, size: int = 0) -> Fetched:
    """Download to a file. If that holds a beginning, ask only for the rest. The size, if known, serves the progress."""
    request = _request(address)
    request.setAttribute(
        QNetworkRequest.Attribute.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork
    )
    if size:
        # A range counts the bytes as they are sent.
        request.setRawHeader(b"Accept-Encoding", b"identity")
    with path.open("ab") as file:
        if has_beginning := file.tell() > 0:
            request.setRawHeader(b"Range", f"bytes={file.tell()}-".encode())
        with _closing(unwatched(unwatched(QgsNetworkAccessManager.instance()).get(request))) as reply:
            for piece in _pieces(reply, progress):
                if has_beginning and _status(reply) == HTTPStatus.OK:
                    # This server knows no ranges, and sends all.
                    file.truncate(file.seek(0))
                    has_beginning = False
                if _status(reply) in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
                    file.write(piece)
                progress.reach(file.tell() / size if size else 0)
            return Fetched(
                _status(reply), _error(reply), reply.url().toString(QUrl.ComponentFormattingOption.FullyEncoded)
            )


def _request(address: str) -> QNetworkRequest:
    request = QNetworkRequest(QUrl(address))
    request.setAttribute(QNetworkRequest.Attribute.CacheSaveControlAttribute, False)
    request.setAttribute(
        QNetworkRequest.Attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
    )
    return request


@contextmanager
def _closing(reply: QNetworkReply) -> Iterator[QNetworkReply]:
    try:
        yield reply
    finally:
        reply.abort()
        reply.deleteLater()


def _pieces(reply: QNetworkReply, progress: Progress) -> Iterator[bytes]:
    """Yield a reply's body as it comes."""
    loop = QEventLoop()
    poll = QTimer()
    poll.timeout.connect(loop.quit)
    reply.finished.connect(loop.quit)
    poll.start(round(1000 * POLL_S))
    while not reply.isFinished():
        progress.check()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        if reply.bytesAvailable():
            yield bytes(reply.readAll())


def _status(reply: QNetworkReply) -> int:
    return reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or 0


def _error(reply: QNetworkReply) -> str:
    return "" if reply.error() == QNetworkReply.NetworkError.NoError else reply.errorString()


def _posted_under_our_name(request: QNetworkRequest, form: str) -> QNetworkReply:
    """Overpass refuses the User-Agent of a browser, which QGIS puts on every request just before its preprocessors."""

    def rename(outgoing: QNetworkRequest) -> None:
        if outgoing.url() == request.url():
            outgoing.setRawHeader(b"User-Agent", f"WasteRouter/{plugin_version()} (QGIS plugin)".encode())

    preprocessor = QgsNetworkAccessManager.setRequestPreprocessor(rename)
    try:
        return unwatched(unwatched(QgsNetworkAccessManager.instance()).post(request, form.encode()))
    finally:
        QgsNetworkAccessManager.removeRequestPreprocessor(preprocessor)
