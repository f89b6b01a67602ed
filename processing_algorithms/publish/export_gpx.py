"""wasterouter:exportgpx"""

from __future__ import annotations

from ...engine.publish.routes.specs import EXPORT_GPX
from ..algorithm import Algorithm


class ExportGpx(Algorithm):
    job = EXPORT_GPX
    title = "Export GPX"
    about = (
        "Writes each route as a track, and its stops, tips and break as waypoints, for a navigation app.",
        "For one truck's device, give its number under Only these routes. Have the app follow the track: one that "
        "finds its own way between the waypoints knows nothing of the kerb side or the barriers.",
    )
