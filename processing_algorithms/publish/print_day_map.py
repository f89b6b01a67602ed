"""wasterouter:printdaymap"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProject

from ...engine.calendars.specs import PRINT_DAY_MAP
from ...engine.progress import Progress
from ...engine.translating import tr
from ..layout_algorithm import LayoutAlgorithm

if TYPE_CHECKING:
    from ...engine.exchange.answers import Answer
    from ...engine.parent.jobs import RemoteEngine


class PrintDayMap(LayoutAlgorithm):
    job = PRINT_DAY_MAP
    title = "Print the map of days"
    about = (
        "Makes an A3 page for the council and the public: each weekday's area with its name, the weeks of streams "
        "that are not weekly, and the streets.",
        "The page comes from a print layout, which is added to the project for you to change.",
    )

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        from ..calendars.day_map_layout import day_map_layout
        from ..pdf_pages import add_layout, print_layout
        from ..sheets.layers import copies_of_inputs

        result = super().compute(engine, parameters, context, progress.part(0, 0.3))
        layers = copies_of_inputs(self, ("week_areas", "roads", "areas"), parameters, context)
        project = context.project() or QgsProject()
        layout = day_map_layout(project, result, layers)
        if result.settings.add_layout and context.project():
            self.add_to_project = partial(add_layout, project, layout, tr("Map of days"), list(layers.values()))
        # The layout only points to its layers, so they and its project are held until it has been printed.
        self._printed = project, layers
        return replace(
            result, files={"output": partial(print_layout, layout, result.settings.heading, progress.part(0.3, 1))}
        )
