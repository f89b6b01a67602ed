"""The packages that only workbooks, calendars and other languages need. An install without them still plans."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from .errors import InputError
from .translating import tr

LATER_PACKAGES = ("babel", "holidays", "icalendar", "python_calamine")


def later_package(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            tr(
                "This needs the Python package {name}, which is not installed yet. In QGIS, choose Plugins > Waste "
                "Router > Help > Install the packages again.",
                name=name.partition(".")[0],
            )
        ) from None
