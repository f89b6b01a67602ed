"""wasterouter:compareplans"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ...engine.comparing.specs import COMPARE_PLANS
from ...engine.progress import Progress
from ..algorithm import Algorithm
from ..parameters import read_settings

if TYPE_CHECKING:
    from ...engine.exchange.answers import Answer
    from ...engine.parent.jobs import RemoteEngine


class ComparePlans(Algorithm):
    job = COMPARE_PLANS
    title = "Compare plans"
    about = (
        "Puts two or more plans side by side: their totals, the settings in which they differ, and a map of the stops "
        "that are served on another day, in another shift, on another route, or no longer.",
        'The "Compare" tab of the Waste Router panel does the same for the plans in the project.',
    )

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        from ..compared_plans import read_plans
        from ..reading import source_of

        plans, visits = (self.parameterAsLayerList(parameters, key, context) for key in ("PLANS", "VISITS"))
        settings = read_settings(self, self.job.settings, parameters, context)
        inputs = read_plans(plans, visits, context, progress.part(0, 0.5))
        result = engine.run(self.job, inputs, settings, progress.part(0.5, 1))
        sources: dict[str, Any] = {"PLANS": [source_of(layer) for layer in plans]}
        return replace(result, record=replace(result.record, inputs=sources))
