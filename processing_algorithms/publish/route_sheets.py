"""wasterouter:routesheets"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterFile, QgsVectorLayer

from ...engine.base.progress import Progress
from ...engine.base.translating import for_readers, marked, tr
from ...engine.base.wording import counted
from ...engine.publish.routes.specs import ROUTE_SHEETS
from ...resources import SHEET_TEMPLATE
from ..dialogs.parameters import described
from ..layout_algorithm import LayoutAlgorithm

if TYPE_CHECKING:
    from ...engine.hosts.parent.jobs import RemoteEngine
    from ...engine.jobs.answers import Answer


class RouteSheets(LayoutAlgorithm):
    job = ROUTE_SHEETS

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(config)
        template = QgsProcessingParameterFile("TEMPLATE", marked("Layout template"), extension="qpt", optional=True)
        self.addParameter(described(template, marked("A map page and a table page, in place of the usual ones."), True))

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        from ..printing.sheet_layers import copies_of_inputs
        from ..printing.sheet_layout import SheetLayout

        # The copies come first: the user may remove a layer while the engine works.
        layers = copies_of_inputs(self, ("routes", "legs", "visits", "roads"), parameters, context)
        given = {key: value for key, value in parameters.items() if value}
        parameters = parameters | {
            key: value
            for key, value in _edition_of(self.parameterAsVectorLayer(parameters, "ROUTES", context)).items()
            if key not in given
        }
        result = super().compute(engine, parameters, context, progress.part(0, 0.15))
        if result.contents is None:
            return replace(result, numbers=result.numbers | {"PAGE_COUNT": 0})
        template = Path(self.parameterAsFile(parameters, "TEMPLATE", context) or SHEET_TEMPLATE)
        with for_readers(result.speech):
            # The usual template needs nothing from the user's project, and prints faster in one of its own.
            is_apart = template == SHEET_TEMPLATE and not result.settings.add_layout
            layout = SheetLayout(None if is_apart else context.project(), template, result, layers)
            layout.fill(progress.part(0.15, 0.35))
        self.add_to_project = layout.add_to_project if result.settings.add_layout and context.project() else None
        files = {"output": partial(layout.write_pdf, progress.part(0.35, 0.97))} | result.files
        numbers = result.numbers | {"PAGE_COUNT": layout.page_count}
        summary = tr(
            "{routes} on {pages}.",
            routes=counted(int(numbers["ROUTE_COUNT"]), "route"),
            pages=counted(layout.page_count, "page"),
        )
        return replace(result, files=files, numbers=numbers, summary=(summary,))


def _edition_of(routes: QgsVectorLayer | None) -> dict[str, Any]:
    """Return the parameters that a plan's own record answers."""
    from ..layers.layer_metadata import record_of

    if routes is None or (found := record_of(routes)) is None:
        return {}
    record = found[0]
    return {"EDITION": record.edition, "VALID_FROM": record.valid_from, "ONLY_ON": record.settings.get("DATE", "")}
