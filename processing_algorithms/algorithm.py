"""What all algorithms share: they read layers and settings, make one engine call, and write its tables."""

from __future__ import annotations

import html
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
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
from .feedback import on_main_thread, progress_for
from .packages import missing_packages_message
from .parameters import (
    CHART,
    chart_parameter,
    file_parameter,
    input_parameters,
    is_advanced,
    read_settings,
    sink_parameter,
    without_blanks,
)
from .table_parameter import table_file

if TYPE_CHECKING:
    from ..engine.exchange.answers import Answer
    from ..engine.parent.jobs import RemoteEngine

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
        for parameter in input_parameters(self.job):
            self.addParameter(parameter)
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
        readers["multilayer"] = self.parameterAsLayerList
        for parameter in self.parameterDefinitions():
            value = parameters.get(parameter.name())
            if value and parameter.type() in readers and table_file(value) is None:
                readers[parameter.type()](parameters, parameter.name(), context)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        from .engine_turns import engine_turn

        progress = progress_for(feedback)
        if self.flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading:
            progress = on_main_thread(progress)
        try:
            with engine_turn(context.transformContext(), progress) as engine:
                result, written = self._run(engine, without_blanks(parameters, context), context, progress)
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
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        """Read the inputs and call the engine."""
        from .reading import read_inputs

        settings = read_settings(self, self.job.settings, parameters, context)
        inputs = read_inputs(self, self.job.layers, parameters, context, progress)
        return engine.run(self.job, inputs, settings, progress)

    def _run(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> tuple[Answer, dict[str, str]]:
        from .destinations import checked_destinations
        from .post_processor import style_on_load
        from .reading import with_sources
        from .writing import write_result

        destinations = checked_destinations(self, self.job, parameters, context)
        result = self.compute(engine, parameters, context, progress)
        result = replace(result, record=with_sources(result.record, self, parameters, context))
        if REPORT in self.files():
            result = engine.with_report(result, self.displayName(), progress)
        written = write_result(self, parameters, context, destinations, result, progress)
        style_on_load(context, written, result, self.displayName())
        return result, written
