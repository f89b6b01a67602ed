"""Take requests until QGIS ends. The engine's packages are imported only when QGIS is already being listened to."""

from __future__ import annotations

import os
import shutil
import signal
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

from ...base.errors import Cancelled, InputError
from ...base.translating import Language, use_language
from ..messages import Channel, Kind, Message
from .turn import Turn


def serve(folder: Path) -> None:
    # Ctrl+C in a terminal reaches both processes, and QGIS then cancels.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What is in this folder is deleted even if the process is killed.
    tempfile.tempdir = str(folder)
    channel = _private_channel(folder)
    inbox = SimpleQueue[tuple[Turn, Message]]()
    Thread(target=_listen, args=(channel, inbox), daemon=True).start()
    log(f"Process {os.getpid()} of {sys.executable}, Python {sys.version.split()[0]}")
    # QGIS is reading the layers meanwhile. A failure here comes again with the first request.
    Thread(target=_preload, daemon=True).start()
    desk = None
    while True:
        turn, message = inbox.get()
        try:
            desk = desk or turn.progress.wait_for(lambda: import_module(".requests", __package__).Desk())
            if message.kind == Kind.END_OF_TURN:
                desk.clear()
                continue
            log(f"Request: {message.text}")
            channel.send(Kind.ANSWER, turn.number, content=_answer(desk, turn, message.text, channel.content(message)))
        except Cancelled:
            log("Cancelled")
            channel.send(Kind.CANCELLED, turn.number)
        except InputError as error:
            log(f"Refused: {error}")
            channel.send(Kind.INPUT_ERROR, turn.number, str(error))
        except Exception as error:
            log(traceback.format_exc())
            channel.send(Kind.FAILURE, turn.number, f"{type(error).__name__}: {error}"[:500])


def log(text: str) -> None:
    with suppress(OSError):
        print(time.strftime("%H:%M:%S"), text, file=sys.stderr, flush=True)


def _preload() -> None:
    with suppress(Exception):
        import_module(".requests", __package__)


def _answer(desk: Any, turn: Turn, request: str, content: dict[str, Any]) -> Any:
    use_language(Language(*content["language"]))
    try:
        with suppress(OSError):
            os.chdir(content["directory"])
        return getattr(desk, request)(turn, **content["arguments"])
    finally:
        # Windows cannot delete or rename a folder that a process is in.
        os.chdir(Path(sys.executable).anchor)


def _private_channel(folder: Path) -> Channel:
    """Take the standard streams for the messages alone.

    Whatever a library prints then goes to the log. And on Windows, numpy's import would hang for as long as a thread
    reads the standard input.
    """
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return Channel(incoming, outgoing, folder)


def _listen(channel: Channel, inbox: SimpleQueue[tuple[Turn, Message]]) -> None:
    """Pass each message on. The stream ends when QGIS does, in whatever way, and so does this process."""
    turn = Turn(channel, 0, log)
    try:
        for message in channel.listen():
            if message.turn != turn.number:
                turn = Turn(channel, message.turn, log)
            if message.kind == Kind.CANCEL:
                turn.is_cancelled = True
            elif message.kind == Kind.ANSWER:
                turn.answers.put(message)
            else:
                inbox.put((turn, message))
    finally:
        shutil.rmtree(channel.folder, ignore_errors=True)
        os._exit(0)
