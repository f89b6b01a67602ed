"""What all algorithms share: they read layers and settings, make one engine call, and write its tables."""

from __future__ import annotations

import html
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
)
from qgis.PyQt.QtGui import QIcon

from ..engine.declarations.outputs import REPORT, FileOutput
from ..engine.errors import Cancelled, InputError
from ..engine.jobs import JobSpec
from ..engine.progress import Progress
from ..engine.translating import tr
from ..resources import ICON
from .feedback import progress_for
from .packages import keep_shapely_to_its_own_geos, missing_packages_message
from .parameters import (
    CHART,
    chart_parameter,
    file_parameter,
    is_advanced,
    layer_parameter,
    read_settings,
    setting_parameter,
    sink_parameter,
    without_blanks,
)
from .table_parameter import table_file

if TYPE_CHECKING:
    from ..engine.results import Result

GROUPS = {"prepare": "Prepare", "plan": "Plan", "compare": "Compare", "publish": "Publish"}


class Algorithm(QgsProcessingAlgorithm):
    """An engine job as a Processing algorithm."""

    job: ClassVar[JobSpec]
    title: ClassVar[str]
    about: ClassVar[tuple[str, ...]]
    """Paragraphs for the help panel."""

    @classmethod
    def files(cls) -> tuple[FileOutput, ...]:
        """Return the job's further files, and the report of an algorithm that plans or compares."""
        has_report = cls.__module__.split(".")[-2] in ("plan", "compare")
        return (*cls.job.files, REPORT) if has_report else cls.job.files

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.job.name

    def displayName(self) -> str:
        return tr(self.title)

    def group(self) -> str:
        return tr(GROUPS[self.groupId()])

    def groupId(self) -> str:
        return self.__module__.split(".")[-2]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def shortHelpString(self) -> str:
        paragraphs = [html.escape(tr(text)) for text in self.about]
        paragraphs += [
            f"<b>{html.escape(parameter.description())}</b>: {html.escape(parameter.help())}"
            for parameter in sorted(self.parameterDefinitions(), key=is_advanced)
        ]
        return "\n".join(paragraphs)

    def canExecute(self) -> tuple[bool, str]:
        message = missing_packages_message()
        return not message, tr(message)

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for layer in self.job.layers:
            self.addParameter(layer_parameter(layer))
        for setting in sorted(self.job.settings.declared(), key=lambda setting: setting[2].advanced):
            self.addParameter(setting_parameter(*setting))
        for output in self.job.outputs:
            self.addParameter(sink_parameter(output))
        if self.job.chart:
            self.addParameter(chart_parameter(self.job.chart))
        for file in self.files():
            self.addParameter(file_parameter(file))
        for name, label in self.job.numbers.items():
            self.addOutput(QgsProcessingOutputNumber(name, tr(label)))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Have the CRS of each input made here, on the main thread. `crs.py` gives the reason."""
        readers = {"source": self.parameterAsSource, "crs": self.parameterAsCrs, "extent": self.parameterAsExtentCrs}
        for parameter in self.parameterDefinitions():
            value = parameters.get(parameter.name())
            if value and parameter.type() in readers and table_file(value) is None:
                readers[parameter.type()](parameters, parameter.name(), context)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if message := missing_packages_message():
            raise QgsProcessingException(tr(message))
        keep_shapely_to_its_own_geos()
        progress = progress_for(feedback)
        try:
            result, written = self._run(without_blanks(parameters, context), context, progress)
        except InputError as error:
            raise QgsProcessingException(tr(str(error))) from None
        except Cancelled:
            feedback.pushInfo(tr("Cancelled. Nothing was written."))
            return {}
        for line in result.summary:
            feedback.pushInfo(tr(line))
        if CHART in written:
            feedback.pushInfo(tr(f"The chart is in {written[CHART]}"))
        return written | result.numbers

    def compute(
        self, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> tuple[Result, QgsCoordinateReferenceSystem]:
        """Read the inputs and call the engine. Return its result, and the CRS that this is in."""
        from .crs import QgisProjector, crs_named
        from .reading import read_inputs

        settings = read_settings(self, self.job.settings, parameters, context)
        layers = read_inputs(self, self.job.layers, parameters, context, progress)
        result = self.job.run(layers, settings, QgisProjector(context.transformContext()), progress)
        return result, crs_named(layers[self.job.base_layer(layers)].crs)

    def _run(
        self, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> tuple[Result, dict[str, str]]:
        from .destinations import checked_destinations
        from .post_processor import style_on_load
        from .reading import with_sources
        from .writing import write_result

        destinations = checked_destinations(self, self.job, parameters, context)
        result, crs = self.compute(parameters, context, progress)
        if result.record is not None:
            result = replace(result, record=with_sources(result.record, self, parameters, context))
        if REPORT in self.files():
            result = replace(result, files=result.files | {REPORT.name: partial(self._write_report, result)})
        written = write_result(self, parameters, context, destinations, result, crs, progress)
        style_on_load(context, written, result, self.displayName())
        return result, written

    def _write_report(self, result: Result, path: Path) -> None:
        from ..engine.publishing.report import report_page

        path.write_text(report_page(self.displayName(), self.job, result), encoding="utf-8")
