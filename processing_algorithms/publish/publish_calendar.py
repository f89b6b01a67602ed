"""wasterouter:publishcalendar"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ...engine.base.progress import Progress
from ...engine.publish.calendars.specs import PUBLISH_CALENDAR
from ..algorithm import Algorithm

if TYPE_CHECKING:
    from ...engine.hosts.parent.jobs import RemoteEngine
    from ...engine.jobs.answers import Answer


class PublishCalendar(Algorithm):
    job = PUBLISH_CALENDAR

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        from ...engine.publish.calendars.page_contents import PrintedYear
        from ..printing.year_page import write_year_page

        result = super().compute(engine, parameters, context, progress.part(0, 0.6))
        pages = [(year, page) for year in map(PrintedYear.of_json, result.contents) for page in year.pages]
        paper_mm = result.settings.paper_mm(result.speech)

        def write(path: Path) -> None:
            result.files["output"](path)
            for done, (year, page) in enumerate(pages):
                progress.part(0.6, 1).reach(done / len(pages))
                write_year_page(path.with_name(f"{page.file_stem}.pdf"), year, page, paper_mm)

        return replace(result, files=result.files | {"output": write})
