"""A plan under edit, with its history."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ..inputs.layer import Layer
from ..inputs.points import stop_ids
from ..inputs.projection import Projector
from ..progress import SILENT, Progress
from ..results import Result
from ..routing.budget import Budget
from .draft_builder import open_draft
from .draft_result import beside, describe_change, judge
from .drafts import Draft
from .edits import Selection
from .given_plan import is_visits
from .replanning import reorder
from .settings import EvaluateSettings
from .specs import EVALUATE_PLAN

Edit = Callable[[Draft, Progress], Draft]


class Version(NamedTuple):
    draft: Draft
    result: Result
    """In the user's CRS."""


class Editor:
    def __init__(
        self,
        layers: Mapping[str, Layer],
        settings: EvaluateSettings,
        unserved_ids: set[str] | None,
        projector: Projector,
        progress: Progress,
    ) -> None:
        """Open the plan in `evaluateplan`'s layers. Stops that it neither visits nor lists as unserved are not its."""
        if unserved_ids is not None and not is_visits(stops := layers["stops"]):
            ids = stop_ids(stops, settings.id_field, SILENT)
            known = unserved_ids | set(layers["plan"].texts("stop_id"))
            rows = np.flatnonzero([stop_id in known for stop_id in ids])
            layers = {
                **layers,
                "stops": replace(stops, attributes=stops.attributes.iloc[rows], shapes=stops.shapes[rows]),
            }
        layers, self._workspace = EVALUATE_PLAN.take_in(layers, projector)
        draft = open_draft(layers, settings, progress, keep_loads=True)
        self._first = judge(draft)
        self.history = [self._version(draft, self._first)]
        # Loading the search takes longer than any one edit.
        for draft_route in list(draft.routes.values())[:1]:
            reorder(draft, draft_route.crew, draft_route.pickups[:1], Budget(iterations=1), progress.part(1, 1))

    @property
    def current(self) -> Version:
        return self.history[-1]

    @property
    def change(self) -> str:
        """What the edits so far have done to the totals."""
        return describe_change(self._first, self.current.result)

    def tried(self, edit: Edit, progress: Progress) -> Version:
        """Return what an edit makes of the current version. It counts once it is appended to the history."""
        draft = edit(self.current.draft, progress)
        return self._version(draft, judge(draft))

    def in_metres(self, shapes: Sequence[shapely.Geometry | None], crs: str) -> np.ndarray:
        drawn = replace(self.current.draft.layers["roads"], shapes=np.array(shapes, dtype=object), crs=crs)
        return self._workspace.take_in(drawn).shapes

    def located(self, stops: Collection[tuple[int | None, str, bytes]], crs: str) -> Selection:
        """Return a selection whose positions are WKB in some CRS as the edits take it."""
        positions = self.in_metres([shapely.from_wkb(wkb or None) for *_, wkb in stops], crs)
        return [(route_id, stop_id, own) for (route_id, stop_id, _), own in zip(stops, positions, strict=True)]

    def _version(self, draft: Draft, result: Result) -> Version:
        return Version(
            draft, EVALUATE_PLAN.hand_back(beside(self._first, result), draft.layers, draft.settings, self._workspace)
        )
