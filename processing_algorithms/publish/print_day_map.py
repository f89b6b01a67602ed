"""wasterouter:printdaymap"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsPrintLayout, QgsProject, QgsVectorLayer

from ...engine.base.translating import marked, tr
from ...engine.base.wording import days_in_full
from ...engine.publish.calendars.specs import PRINT_DAY_MAP
from ..layout_algorithm import PublicMapAlgorithm

if TYPE_CHECKING:
    from ...engine.jobs.answers import Answer


class PrintDayMap(PublicMapAlgorithm):
    job = PRINT_DAY_MAP
    layout_name = marked("Map of days")

    def lay_out(self, project: QgsProject, answer: Answer, layers: dict[str, QgsVectorLayer]) -> list[QgsPrintLayout]:
        from ..printing.public_map import public_map, style_streets
        from ..styles.symbols import in_words
        from ..styles.week import label_areas, show_day_areas, style_week_areas

        show_day_areas(layers["areas"], days := answer.contents[0], size_pt=22)
        layers["areas"].setOpacity(1.0)
        if "week_areas" in layers and layers["week_areas"].featureCount():
            style_week_areas(layers["week_areas"], answer)
            in_full = in_words("day", {text: days_in_full(text) for text in days})
            label_areas(layers["week_areas"], f"{in_full} || regexp_substr(\"name\", ' [^ ]+$')", 15, priority=10)
            layers["areas"].setLabelsEnabled(False)
        if "roads" in layers:
            style_streets(layers["roads"], answer.contents[1], 5)
        drawn = [layers[name] for name in ("week_areas", "roads", "areas") if name in layers]
        note = (
            tr("Within each day, the paler and the darker part differ in their week.")
            if "week_areas" in layers and layers["week_areas"].featureCount()
            else ""
        )
        return [public_map(project, answer, drawn, [layers["areas"]], max(-(-len(days) // 3), 2), note=note)]
