"""The plans that a project holds, found from their layers."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Optional

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsProject,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...engine.base.declarations.display_settings import DisplaySettings, recorded_display
from ...engine.base.declarations.outputs import PLAN_TABLES
from ...engine.base.errors import InputError
from ...engine.planners.shifts.settings import ShiftNameSettings
from ...engine.planners.whole_streets.specs import PLAN_STREETS
from ...engine.review.upkeep.specs import PLAN_DAY
from ...engine.tables.inputs.cells import cell_text
from ...engine.tables.run_record import COPY_PREFIX, Record
from ...processing_algorithms.layers.day_groups import routes_by_day
from ...processing_algorithms.layers.layer_groups import route_filter, top_group
from ...processing_algorithms.layers.layer_metadata import COPY_PROPERTY, file_and_table, is_temporary, record_of
from ...processing_algorithms.layers.plan_switches import switch_off, switch_on
from ...processing_algorithms.layers.reading import plain_value

Stop = tuple[Optional[int], str, bytes]
"""Its route, or None if it is unserved; its ID; and its position as WKB."""

ORIGIN_PROPERTY = "waste_router/origin"
EDITED_FROM_PROPERTY = "waste_router/edited_from"
"""The key of the plan whose inputs an edited plan has."""
UNSERVED_LAYERS = ("unserved", "unserved_points")
FADED = 0.125
"""The opacity of the points by shift or district, which name no route, while one route is drawn alone."""


@dataclass
class ProjectPlan:
    key: str
    title: str
    record: Record | None
    trouble: str = ""
    """Why its record cannot be read."""
    shown: list[tuple[str, QgsVectorLayer]] = field(default_factory=list)
    """Each of its layers, with the name of its output. A shift's views are among them."""

    @property
    def layers(self) -> dict[str, QgsVectorLayer]:
        """One layer for each output, and one without a filter if there is any."""
        return dict(sorted(self.shown, key=lambda entry: not entry[1].subsetString()))

    @property
    def path(self) -> Path:
        """The file of its Routes layer, which does not exist if that is in memory or in a database."""
        return file_and_table(self.layers["routes"])[0]

    @property
    def origin(self) -> Path | None:
        """The plan file that it was edited from, or else its own, if there is either."""
        paths = [Path(self.layers["routes"].customProperty(ORIGIN_PROPERTY) or "")]
        paths += [self.path] if self.record is not None and self.record.name else []
        return next((path for path in paths if path.is_file()), None)

    @property
    def is_adopted(self) -> bool:
        """Whether it is an edition of an adopted plan."""
        return self.record is not None and bool(self.record.valid_from)

    @property
    def is_of_one_date(self) -> bool:
        return self.record is not None and self.record.algorithm == PLAN_DAY.name

    @property
    def has_roads_as_stops(self) -> bool:
        """Whether it was made by Plan whole streets, which takes no collection points."""
        return self.record is not None and self.record.algorithm == PLAN_STREETS.name

    @property
    def is_temporary(self) -> bool:
        return any(is_temporary(layer) for _, layer in self.shown)

    def all_of(self, *outputs: str) -> list[QgsVectorLayer]:
        return [layer for name, layer in self.shown if name in outputs]

    @cached_property
    def days(self) -> dict[str, list[int]]:
        """The route IDs under each day's title; nothing if it is no week."""
        return routes_by_day(self.layers["routes"])

    @property
    def shifts(self) -> list[str]:
        """Their names, if it is a day and night plan with a walking radius."""
        if self.record is None or not self.record.settings.get("RADIUS") or self.is_of_one_date:
            return []
        return ShiftNameSettings(
            shift_names=self.record.settings.get("SHIFT_NAMES", ShiftNameSettings.shift_names)
        ).names

    @property
    def selectable(self) -> list[QgsVectorLayer]:
        """The layers in which stops can be selected. The points by day or shift stand for all their visits."""
        return self.all_of("visits", *UNSERVED_LAYERS, *(["output"] if self.days or self.shifts else []))

    def is_drawn(self, project: QgsProject) -> bool:
        nodes = [project.layerTreeRoot().findLayer(layer.id()) for _, layer in self.shown]
        return any(node is not None and node.isVisible() for node in nodes)

    def switch(self, project: QgsProject, *, is_on: bool) -> None:
        ids = {layer.id() for _, layer in self.shown}
        (switch_on if is_on else switch_off)(project, ids)
        if is_on and not self.is_drawn(project):
            # Each of its layers has been switched off by itself.
            for layer in self.all_of("visits", "legs") or self.all_of("routes"):
                project.layerTreeRoot().findLayer(layer.id()).setItemVisibilityCheckedParentRecursive(True)

    @property
    def display(self) -> DisplaySettings:
        return recorded_display(self.record.settings if self.record else {})

    def work_of(self, route_ids: Collection[int] | None) -> tuple[QgsVectorLayer, list[int]]:
        """Return a layer and its features that show where some routes collect, or all."""
        is_asked = "TRUE" if route_ids is None else route_filter(route_ids)
        for name, condition in (
            ("legs", "\"activity\" = 'collecting'"),
            ("visits", "\"kind\" = 'collect'"),
            ("routes", "TRUE"),
        ):
            request = (
                QgsFeatureRequest()
                .setFilterExpression(f"{is_asked} AND {condition}")
                .setFlags(QgsFeatureRequest.Flag.NoGeometry)
            )
            if name in self.layers and (ids := [feature.id() for feature in self.layers[name].getFeatures(request)]):
                return self.layers[name], ids
        return self.layers["routes"], []

    def days_shown(self, project: QgsProject) -> set[str]:
        return {title for title, group in self._day_groups(project) if group.itemVisibilityChecked()}

    def show_days(self, project: QgsProject, titles: Collection[str]) -> None:
        for title, group in self._day_groups(project):
            group.setItemVisibilityChecked(title in titles)

    def _day_groups(self, project: QgsProject) -> Iterator[tuple[str, QgsLayerTreeGroup]]:
        titles = {route_filter(route_ids): title for title, route_ids in self.days.items()}
        for layer in self.all_of("legs"):
            if (title := titles.get(layer.subsetString())) and (node := project.layerTreeRoot().findLayer(layer.id())):
                yield title, node.parent()

    def colours(self) -> dict[int, QColor]:
        """Return the colour that each route has on the map."""
        colours: dict[int, QColor] = {}
        for root in _root_rules(self.all_of("routes", "legs")):
            for rule in root.children():
                symbols = [drawn.symbol() for drawn in (rule, *rule.children()) if drawn.symbol() is not None]
                if symbols and "route_id" in rule.filterExpression():
                    colours |= dict.fromkeys(map(int, re.findall(r"\d+", rule.filterExpression())), symbols[0].color())
        return colours

    def isolate(self, route_id: int | None) -> None:
        """Draw one route only, or all. A layer filter would also hide the others from the algorithms."""
        for layer in self.all_of("routes", "legs", "visits"):
            for root in _root_rules([layer]):
                root.setFilterExpression("" if route_id is None else f'"route_id" = {route_id}')
            layer.triggerRepaint()
        for layer in self.all_of("output"):
            if route_id is not None or layer.opacity() == FADED:
                layer.setOpacity(1.0 if route_id is None else FADED)
                layer.triggerRepaint()

    def selection(self, project: QgsProject) -> set[Stop]:
        """Return the stops that are selected, in its layers or among its collection points."""
        chosen = {
            _stop(feature) for layer in self.all_of("visits", *UNSERVED_LAYERS) for feature in layer.selectedFeatures()
        }
        for points in (
            self.all_of("output") if (self.days or self.shifts) and not any(stop and stop[0] for stop in chosen) else ()
        ):
            if points.selectedFeatureCount():
                chosen |= {_stop(feature) for feature in self._planned(points, "stop_id", project)}
        role = "ROADS" if self.has_roads_as_stops else "STOPS"
        stops = project.mapLayer(self.record.layer_ids.get(role, "")) if self.record else None
        if self.record and stops is not None and stops.selectedFeatureCount() and not chosen:
            chosen = {
                _stop(feature) for feature in self._planned(stops, self.record.settings.get("ID_FIELD", ""), project)
            }
        return {stop for stop in chosen if stop is not None}

    def _planned(self, stops: QgsVectorLayer, id_field: str, project: QgsProject) -> Iterator[QgsFeature]:
        """Yield the visits and unserved stops of the selected collection points: of those with one ID, the nearest."""
        index = stops.fields().lookupField(id_field)
        shapes = defaultdict(list)
        request = QgsFeatureRequest().setDestinationCrs(self.layers["routes"].crs(), project.transformContext())
        for feature in stops.getSelectedFeatures(request):
            shapes[cell_text(plain_value(feature[index]) if index >= 0 else feature.id())].append(feature.geometry())
        namesakes = defaultdict(list)
        for layer in [self.layers[name] for name in ("visits", *UNSERVED_LAYERS) if name in self.layers]:
            for feature in layer.getFeatures():
                if feature["stop_id"] in shapes and _stop(feature):
                    namesakes[feature["stop_id"]].append(feature)
        for stop_id, features in namesakes.items():
            for shape in shapes[stop_id]:
                gaps = [_gap(shape, feature.geometry()) for feature in features]
                # A line may have several blocks, whose visits all lie on it.
                least = min(gaps)
                along = 0.01 * shape.length() * (shape.area() == 0)
                yield from (feature for feature, gap in zip(features, gaps) if gap <= least + along)


def plans_in(project: QgsProject) -> list[ProjectPlan]:
    """Return the plans with a Routes layer, from the top of the layer panel down."""
    plans: dict[str, ProjectPlan] = {}
    for node in project.layerTreeRoot().findLayers():
        layer = node.layer()
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid() or layer.customProperty(COPY_PROPERTY):
            continue
        names = set(layer.fields().names())
        found = None
        trouble = ""
        try:
            found = record_of(layer)
        except InputError as error:
            trouble = str(error)
        # The layers of the first release have no record, and are told by their fields.
        record, output = found or (None, next((table.name for table in PLAN_TABLES if table.is_held_by(names)), ""))
        is_whole = all(table.is_held_by(names) for table in PLAN_TABLES if table.name == output)
        if output and is_whole and not output.startswith(COPY_PREFIX):
            path, table = file_and_table(layer)
            group = "" if (top := top_group(node)) is None else top.name()
            key = record.run if record else str(path) if table else group or str(path.parent)
            title = group or (record and record.name) or (path.name if table else layer.name())
            plans.setdefault(key, ProjectPlan(key, title, record, trouble)).shown.append((output, layer))
    return [plan for plan in plans.values() if plan.all_of("routes")]


def source_of(layer: QgsVectorLayer, project: QgsProject) -> str:
    """Return a parameter's value for a layer, also if that is in no project."""
    return layer.id() if project.mapLayer(layer.id()) is not None else layer.source()


def _root_rules(layers: Iterable[QgsVectorLayer]) -> Iterator[Any]:
    return (
        rules_layer.renderer().rootRule()
        for rules_layer in layers
        if isinstance(rules_layer.renderer(), QgsRuleBasedRenderer)
    )


def _gap(one: QgsGeometry, other: QgsGeometry) -> float:
    if one.isNull() or other.isNull():
        return 0.0 if one.isNull() and other.isNull() else math.inf
    return one.distance(other)


def _stop(feature: QgsFeature) -> Stop | None:
    position = bytes(feature.geometry().asWkb())
    if feature.fields().lookupField("route_id") < 0:
        return None, feature["stop_id"], position
    return (feature["route_id"], feature["stop_id"], position) if feature["kind"] == "collect" else None
