"""Qt objects that QGIS makes for us on another thread than the main one, and that are deleted there.

PyQt watches each object that C++ has made, and hears of its end on the main thread. From any other thread that notice
comes late, and names only an address. If a new object has that address by then, PyQt takes it for the deleted one, and
its next use fails with "wrapped C/C++ object has been deleted".
"""

from __future__ import annotations

from contextlib import suppress
from typing import TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread

Made = TypeVar("Made", bound=QObject)


def unwatched(made: Made) -> Made:
    """Return an object whose end will send no notice. Only for one that no other thread knows, and not to be kept."""
    if QThread.currentThread() != QCoreApplication.instance().thread():
        # PyQt raises this if nothing is connected.
        with suppress(TypeError):
            made.destroyed.disconnect()
    return made
