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

from ..engine.base.declarations.outputs import CHART
from ..engine.base.errors import Cancelled, InputError
from ..engine.base.progress import Progress
from ..engine.base.translating import tr
from ..engine.hosts.catalogue import CATALOGUE, GROUPS
from ..engine.jobs.spec import JobSpec
from ..resources import ICON, manual_url
from .dialogs.parameters import (
    file_parameter,
    input_parameters,
    is_advanced,
    read_settings,
    sink_parameter,
    without_blanks,
)
from .host.feedback import on_main_thread, progress_for
from .host.packages import missing_packages_message
from .host.project_layers import hold_still

if TYPE_CHECKING:
    from ..engine.hosts.parent.jobs import RemoteEngine
    from ..engine.jobs.answers import Answer
    from .layers.reading import Snapshot


class Algorithm(QgsProcessingAlgorithm):
    """An engine job as a Processing algorithm."""

    job: ClassVar[JobSpec]
    snapshots: dict[str, Snapshot]
    """The inputs of the run that is under way, by role."""
    _refusal: InputError | None = None

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.job.name

    def displayName(self) -> str:
        return tr(self.job.title)

    def group(self) -> str:
        return tr(GROUPS[self.groupId()])

    def groupId(self) -> str:
        return CATALOGUE[self.name()].group

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def shortHelpString(self) -> str:
        paragraphs = [html.escape(tr(text)) for text in self.job.about]
        paragraphs += [
            f"<b>{html.escape(parameter.description())}</b>: {html.escape(parameter.help())}"
            for parameter in sorted(self.parameterDefinitions(), key=is_advanced)
        ]
        return "\n".join(paragraphs)

    def helpUrl(self) -> str:
        return manual_url(CATALOGUE[self.name()].page)

    def canExecute(self) -> tuple[bool, str]:
        message = missing_packages_message()
        return not message, message

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for parameter in input_parameters(self.job):
            self.addParameter(parameter)
        for output in self.job.outputs:
            self.addParameter(sink_parameter(output))
        for file in self.job.all_files:
            self.addParameter(file_parameter(file))
        for name, label in self.job.numbers.items():
            self.addOutput(QgsProcessingOutputNumber(name, tr(label)))

    def createCustomParametersWidget(self, parent: Any = None) -> None:
        """Processing asks for this just before it makes the usual dialog."""
        from .dialogs.measure_box import use_measure_boxes

        use_measure_boxes(self, self.job.settings)

    def validateInputCrs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> bool:
        """This or the next method is the first that a dialog calls when Run is pressed."""
        hold_still()
        return super().validateInputCrs(parameters, context)

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        hold_still()
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Do all that needs the layers themselves here, on the main thread. So is each CRS made, as `crs.py` wants."""
        hold_still()
        self._refusal = None
        try:
            self.snapshots = self.take_snapshots(without_blanks(parameters, context), context)
        except (InputError, QgsProcessingException) as error:
            # Raised from here, its message would not reach a script.
            self._refusal = InputError(str(error))
        return True

    def take_snapshots(self, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Snapshot]:
        from .layers.reading import snapshots_of

        return snapshots_of(self, self.job.layers, parameters, context)

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Processing adds the results to the project next."""
        if context.layersToLoadOnCompletion():
            hold_still()
        return {}

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        from .host.engine_turns import engine_turn

        progress = progress_for(feedback)
        if self.flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading:
            progress = on_main_thread(progress)
        try:
            if self._refusal is not None:
                raise self._refusal
            with engine_turn(context.transformContext(), progress) as engine:
                result, written = self._run(engine, without_blanks(parameters, context), context, progress)
        except InputError as error:
            raise QgsProcessingException(str(error)) from None
        except Cancelled:
            feedback.pushInfo(tr("Cancelled. Nothing was written."))
            return {}
        finally:
            # They keep their files open.
            self.snapshots = {}
        for line in result.summary:
            feedback.pushInfo(line)
        if chart := written.get(CHART.name.upper()):
            feedback.pushInfo(tr("The chart is in {chart}", chart=chart))
        return written | result.numbers

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        """Read the inputs and call the engine."""
        from .layers.reading import read_snapshots

        settings = read_settings(self, self.job.settings, parameters, context)
        inputs = read_snapshots(self.snapshots, progress)
        return engine.run(self.job, inputs, settings, progress)

    def _run(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> tuple[Answer, dict[str, str]]:
        from .layers.destinations import checked_destinations
        from .layers.post_processor import style_on_load
        from .layers.reading import with_sources
        from .layers.writing import write_result

        places = [snapshot.place for snapshot in self.snapshots.values() if snapshot.place]
        destinations = checked_destinations(self, self.job, places, parameters, context)
        result = self.compute(engine, parameters, context, progress)
        result = replace(result, record=with_sources(result.record, self.snapshots))
        if self.job.has_report:
            result = engine.with_report(result, self.displayName(), progress)
        written = write_result(self, parameters, context, destinations, result, progress)
        style_on_load(context, written, result, self.displayName())
        return result, written
