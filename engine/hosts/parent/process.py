"""One child, and a request to it from its start to its answer."""

from __future__ import annotations

import shutil
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, cast

from ...base.errors import Cancelled, EngineError, InputError
from ...base.progress import POLL_S, Progress
from ...base.translating import language, tr
from ..messages import Channel, Kind, Message
from .interpreter import start
from .launch import Launch
from .logs import cause_of_death, cause_of_error, new_log

Services = Mapping[str, Callable[..., Any]]
"""What answers each of the child's questions."""

PATIENCE_S = 0.6
"""A child that has not stopped this long after Cancel is ended."""
_OUTCOMES = (Kind.ANSWER, Kind.CANCELLED, Kind.INPUT_ERROR, Kind.FAILURE)


class Child:
    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        self.log = new_log(launch.log_folder)
        self.held = ""
        """The key of the plan that it has open for editing."""
        self._turn = 0
        self._inbox: SimpleQueue[Message | None] = SimpleQueue()
        command = launch.command()
        try:
            folder = Path(tempfile.mkdtemp(prefix="waste-router-"))
            with self.log.open("ab") as errors:
                self._process = start(command, launch.environment(folder), errors)
        except OSError as error:
            raise EngineError(
                tr(
                    "The planner cannot be started: {error}. If a security program blocks {command}, have it allowed.",
                    error=error,
                    command=command[0],
                )
            ) from error
        self._channel = Channel(cast(IO[bytes], self._process.stdout), cast(IO[bytes], self._process.stdin), folder)
        Thread(target=self._listen, name="Waste Router child", daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: str, arguments: Mapping[str, Any], progress: Progress, services: Services) -> Any:
        """Return the child's answer. The listeners and the services are called on this thread."""
        progress.check()
        content = {"arguments": arguments, "directory": _working_directory(), "language": language()}
        try:
            self._channel.send(Kind.REQUEST, self._turn, request, content)
            outcome = self._outcome(progress, services)
            if outcome.kind == Kind.ANSWER:
                return self._channel.content(outcome)
        except OSError as error:
            self.close()
            raise EngineError(
                tr(
                    "The temporary folder {folder} cannot be used: {cause}. Check that its disk has room.",
                    folder=self._channel.folder.parent,
                    cause=error.strerror,
                )
            ) from error
        if outcome.kind == Kind.FAILURE:
            self.close()
            raise self._failure(cause_of_error(outcome.text))
        raise InputError(outcome.text) if outcome.kind == Kind.INPUT_ERROR else Cancelled

    def end_turn(self) -> None:
        """Let the child forget the result that it holds."""
        self._channel.send(Kind.END_OF_TURN, self._turn)
        self._turn += 1

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()
        shutil.rmtree(self._channel.folder, ignore_errors=True)

    def _listen(self) -> None:
        for message in self._channel.listen():
            self._inbox.put(message)
        self._inbox.put(None)

    def _next(self) -> Message | None:
        """Return the next message of this turn, if one comes soon. Work that was cancelled may still send its own."""
        try:
            message = self._inbox.get(timeout=POLL_S)
        except Empty:
            return None
        if message is None:
            # The streams close a moment before the process has its status.
            deadline = time.monotonic() + PATIENCE_S
            while self.is_alive and time.monotonic() < deadline:
                time.sleep(0.01)
            self.close()
            with suppress(OSError), self.log.open("a", encoding="utf-8") as log:
                log.write(f"Ended with status {self._process.returncode}.\n")
            raise self._failure(cause_of_death(self._process.returncode, self.log))
        return message if message.turn == self._turn else None

    def _outcome(self, progress: Progress, services: Services) -> Message:
        listeners: dict[str, Callable[[str], None]] = {Kind.NOTE: progress.note, Kind.WARNING: progress.warn}
        listeners[Kind.SHARE] = lambda text: progress.reach(float(text))
        try:
            while (message := self._next()) is None or message.kind not in _OUTCOMES:
                progress.check()
                if message is not None and message.kind == Kind.QUESTION:
                    answer = services[message.text](*self._channel.content(message))
                    self._channel.send(Kind.ANSWER, self._turn, content=answer)
                elif message is not None:
                    listeners[message.kind](message.text)
        except BaseException:
            self._stop()
            raise
        return message

    def _stop(self) -> None:
        """Have the work in hand stopped, gently if that is quick."""
        self._channel.send(Kind.CANCEL, self._turn)
        deadline = time.monotonic() + PATIENCE_S
        with suppress(EngineError):
            while self.is_alive and time.monotonic() < deadline:
                if (message := self._next()) is not None and message.kind in _OUTCOMES:
                    return
        self.close()

    def _failure(self, cause: str) -> EngineError:
        return EngineError(
            tr("The planner has stopped, and nothing was changed. {cause} Its log is {log}", cause=cause, log=self.log)
        )


def _working_directory() -> str:
    """Return the folder that relative paths start from, unless it has been deleted."""
    try:
        return str(Path.cwd())
    except OSError:
        return ""
