"""wasterouter:compareplans"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ...engine.base.progress import Progress
from ...engine.review.comparing.specs import COMPARE_PLANS
from ..algorithm import Algorithm

if TYPE_CHECKING:
    from ...engine.hosts.parent.jobs import RemoteEngine
    from ...engine.jobs.answers import Answer
    from ..layers.reading import Snapshot


class ComparePlans(Algorithm):
    job = COMPARE_PLANS

    def take_snapshots(self, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Snapshot]:
        from ..layers.compared_plans import snapshots_of_plans
        from ..layers.reading import source_of

        plans, visits = (self.parameterAsLayerList(parameters, key, context) for key in ("PLANS", "VISITS"))
        self._sources: dict[str, Any] = {"PLANS": [source_of(layer) for layer in plans]}
        return snapshots_of_plans(plans, visits, context.project())

    def compute(
        self, engine: RemoteEngine, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> Answer:
        result = super().compute(engine, parameters, context, progress)
        self.snapshots = {}
        return replace(result, record=replace(result.record, inputs=self._sources))
