"""wasterouter:publishcalendar"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ...engine.base.progress import Progress
from ...engine.base.wording import some_of
from ...engine.publish.calendars.specs import PUBLISH_CALENDAR
from ..algorithm import Algorithm

if TYPE_CHECKING:
    from ...engine.hosts.parent.jobs import RemoteEngine
    from ...engine.jobs.answers import Answer


class PublishCalendar(Algorithm):
    job = PUBLISH_CALENDAR
    title = "Publish calendars"
    about = (
        "Turns a planned week into the dates of a year, with the holidays. Each schedule, such as Monday A, gets a "
        "one-page PDF and an iCalendar file. A spreadsheet lists the schedules by address and street.",
        "On the web page collection-days.html, a resident types a street or an address and sees the next collections. "
        "It needs no server. Put it on the town's site together with the PDF and iCalendar files.",
    )

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        from ...engine.publish.calendars.page_contents import CalendarPage, StreamKey
        from ..printing.year_page import write_year_page

        result = super().compute(engine, parameters, context, progress.part(0, 0.6))
        heading, year, sent = result.contents
        pages = [
            own._replace(streams=[StreamKey(*key) for key in own.streams]) for own in map(CalendarPage._make, sent)
        ]

        def write(path: Path) -> None:
            result.files["output"](path)
            for done, page in enumerate(pages):
                progress.part(0.6, 1).reach(done / len(pages))
                write_year_page(path.with_name(f"{page.file_stem}.pdf"), heading, year, page)
            # The draft lies in a folder of its own, inside the one that the user chose.
            earlier = path.parents[1].glob(f"calendar-{year}-*")
            if stale := sorted(own.name for own in earlier if not path.with_name(own.name).exists()):
                progress.warn(f"The folder holds calendars of an earlier plan: {some_of(stale)}. Delete them.")

        return replace(result, files={"output": write})
