"""wasterouter:printshiftmap"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsPrintLayout, QgsProject, QgsVectorLayer

from ...engine.base.translating import marked
from ...engine.publish.routes.specs import PRINT_SHIFT_MAP
from ..layout_algorithm import PublicMapAlgorithm

if TYPE_CHECKING:
    from ...engine.jobs.answers import Answer


class PrintShiftMap(PublicMapAlgorithm):
    job = PRINT_SHIFT_MAP
    layout_name = marked("Day and night map")

    def lay_out(self, project: QgsProject, answer: Answer, layers: dict[str, QgsVectorLayer]) -> QgsPrintLayout:
        from ..printing.public_map import public_map, style_streets
        from ..styles.shifts import show_stops_by_shift

        show_stops_by_shift(layers["visits"], answer.contents[0])
        if "roads" in layers:
            style_streets(layers["roads"], answer.contents[1], 7)
        return public_map(project, answer, list(layers.values()), layers["visits"], 1 + len(answer.contents[0]) // 4)
