"""wasterouter:printshiftmap"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsPrintLayout, QgsProject, QgsVectorLayer

from ...engine.base.translating import marked, tr
from ...engine.publish.routes.specs import PRINT_SHIFT_MAP
from ..layout_algorithm import PublicMapAlgorithm

if TYPE_CHECKING:
    from ...engine.jobs.answers import Answer


class PrintShiftMap(PublicMapAlgorithm):
    job = PRINT_SHIFT_MAP
    layout_name = marked("Day and night map")

    def lay_out(self, project: QgsProject, answer: Answer, layers: dict[str, QgsVectorLayer]) -> list[QgsPrintLayout]:
        from ...engine.publish.routes.sheet_contents import ShiftPage
        from ..printing.public_map import public_map, style_streets
        from ..styles.shifts import show_stops_by_shift

        roads = [layers["roads"]] if "roads" in layers else []
        for streets in roads:
            style_streets(streets, answer.contents[1], 7)
        visits = layers.pop("visits")
        layouts = []
        for page in map(ShiftPage._make, answer.contents[0]):
            stops = layers[f"visits {page.title}"] = visits.clone()
            show_stops_by_shift(stops, page)
            note = tr("Beside each point is the time at which the truck comes.") if page.has_times else ""
            layouts.append(
                public_map(project, answer, [stops, *roads], [stops, *roads], 2, title=page.title, note=note)
            )
        return layouts
