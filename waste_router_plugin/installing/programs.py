"""Run other programs in the background: a Python, with QGIS's packages and proxy."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QProcess, QProcessEnvironment
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...engine.base.progress import Progress
from ...engine.hosts.parent.interpreter import python_environment

POLL_MS = 100
_PASSWORD = re.compile(r"(://[^/\s:@]*:)[^/\s@]+@")


class InstallError(Exception):
    """The install failed. The message is for the user, and `output` is what the failing program printed."""

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(_without_passwords(message))
        self.output = _without_passwords(output)


class UnfitPython(InstallError):
    """The install may well succeed with a standalone Python."""


def _without_passwords(text: str) -> str:
    return _PASSWORD.sub(r"\1***@", text)


@dataclass(frozen=True)
class Runner:
    environment: Mapping[str, str]
    progress: Progress

    def with_variables(self, **variables: str) -> Runner:
        return replace(self, environment={**self.environment, **variables})

    def apart_from_qgis(self) -> Runner:
        """Return the runner for a Python that is not that of QGIS."""
        kept = {name: value for name, value in self.environment.items() if name not in ("PYTHONPATH", "PYTHONHOME")}
        return replace(self, environment=kept)

    def run(
        self, command: Sequence[object], *, folder: Path | None = None, on_output: Callable[[str], None] | None = None
    ) -> tuple[bool, str]:
        """Return whether a program succeeded, and what it printed. Cancel ends it."""
        process = QProcess()
        variables = QProcessEnvironment()
        for name, value in self.environment.items():
            variables.insert(name, value)
        process.setProcessEnvironment(variables)
        process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        process.setStandardInputFile(QProcess.nullDevice())
        process.setWorkingDirectory(str(folder or ""))
        process.start(str(command[0]), [str(part) for part in command[1:]])
        if not process.waitForStarted():
            return False, process.errorString()
        printed = ""
        try:
            while True:
                has_ended = process.waitForFinished(POLL_MS) or process.state() == QProcess.ProcessState.NotRunning
                printed += bytes(process.readAll()).decode("utf-8", "replace")
                if on_output:
                    on_output(printed)
                if has_ended:
                    break
                self.progress.check()
        finally:
            process.kill()
            process.waitForFinished()
        has_succeeded = process.exitStatus() == QProcess.ExitStatus.NormalExit and process.exitCode() == 0
        return has_succeeded, printed


def environment() -> dict[str, str]:
    """Return the variables under which Python sees the pip and the proxy that QGIS does."""
    unwanted = ("PIP_USER", "PIP_REQUIRE_VIRTUALENV")
    kept = {name: value for name, value in python_environment().items() if name not in unwanted}
    settings = {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "PYTHONIOENCODING": "utf-8",
        "PYTHONUNBUFFERED": "1",
    }
    return kept | settings | proxy_variables()


def proxy_variables() -> dict[str, str]:
    """Return QGIS's proxy as pip and apt take it. Variables keep the password out of the list of processes."""
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    kinds = QNetworkProxy.ProxyType
    if proxy.type() in (kinds.NoProxy, kinds.DefaultProxy) or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    scheme = "socks5h" if proxy.type() == kinds.Socks5Proxy else "http"
    address = f"{scheme}://{login}{proxy.hostName().rpartition('://')[2]}:{proxy.port()}"
    direct = ",".join(urlsplit(url).hostname or url for url in manager.noProxyList() if url)
    return {"http_proxy": address, "https_proxy": address, "no_proxy": direct}
