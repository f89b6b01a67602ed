"""Send a request through QGIS's network classes, which know the user's proxy and certificates."""

from __future__ import annotations

from pathlib import Path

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


def post(progress: Progress, address: str, form: str, target: str) -> tuple[int, str, str]:
    """Post a form, write the reply's body to a file as it comes, and return the parts of an `overpass.Reply`."""
    request = QNetworkRequest(QUrl(address))
    path = Path(target)
    request.setHeader(QNetworkRequest.KnownHeaders.ContentTypeHeader, "application/x-www-form-urlencoded")
    request.setAttribute(QNetworkRequest.Attribute.CacheSaveControlAttribute, False)
    request.setAttribute(
        QNetworkRequest.Attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.NoLessSafeRedirectPolicy
    )
    reply = _posted_under_our_name(request, form)
    # QGIS gives each reply a timer for its general timeout, which is shorter than a query may take.
    # PyQt watches every child that it looks at, so it is asked for all.
    for child in map(unwatched, reply.findChildren(QObject)):
        if isinstance(child, QTimer):
            child.setInterval(max(child.interval(), 1000 * SILENCE_S))
    loop = QEventLoop()
    poll = QTimer()
    poll.timeout.connect(loop.quit)
    reply.finished.connect(loop.quit)
    poll.start(round(1000 * POLL_S))
    try:
        with path.open("wb") as file:
            while not reply.isFinished():
                progress.check()
                loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
                check_bytes(tr("The download"), file.tell() + reply.bytesAvailable(), MOST_XML_BYTES)
                if reply.bytesAvailable():
                    file.write(bytes(reply.readAll()))
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or 0
        has_broken_off = status == 200 and reply.error() != QNetworkReply.NetworkError.NoError
        retry_after = bytes(reply.rawHeader(b"Retry-After")).decode("ascii", "ignore")
        return 0 if has_broken_off else status, reply.errorString(), retry_after
    except OSError as error:
        raise InputError(
            tr("The download cannot be written to {folder}: {cause}.", folder=path.parent, cause=error.strerror)
        ) from error
    finally:
        poll.stop()
        reply.abort()
        reply.deleteLater()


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
