"""Arrange a week's routes in the layer panel, with a group for each day."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from types import SimpleNamespace

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsRuleBasedRenderer, QgsVectorLayer

from ...engine.base.declarations.outputs import LEGS, VISITS
from ...engine.base.translating import tr
from ...engine.base.wording import counted, day_title
from ..host.project_layers import put_in_project
from .layer_groups import add_group, add_layer, filtered_copy, route_filter
from .reading import plain_value


def routes_by_day(routes: QgsVectorLayer) -> dict[str, list[int]]:
    """Return the route IDs under each day's title; nothing if the plan is no week."""
    days = defaultdict(list)
    names = routes.fields().names()
    for feature in routes.getFeatures() if "day" in names else ():
        route = SimpleNamespace(**{name: plain_value(feature[name]) for name in names})
        if title := day_title(route):
            days[title].append(route.route_id)
    return days


def add_day_groups(
    project: QgsProject, parent: QgsLayerTreeGroup, days: Mapping[str, list[int]], layers: Mapping[str, QgsVectorLayer]
) -> None:
    """Add views of the styled Visits and Legs layers, which are given by label. The first day is switched on."""
    for index, (title, route_ids) in enumerate(days.items()):
        group = add_group(parent, f"{title}: {counted(len(route_ids), 'route')}", is_on=index == 0)
        for label in [label for label in (VISITS.label, LEGS.label) if label in layers]:
            view = filtered_copy(layers[label], route_filter(route_ids))
            view.setName(f"{tr(label)} ({title})")
            _keep_rules_of(view, route_ids)
            add_layer(group, put_in_project(project, view), is_on=True, is_open=label == LEGS.label)
        group.setExpanded(False)


def _keep_rules_of(layer: QgsVectorLayer, route_ids: list[int]) -> None:
    if isinstance(renderer := layer.renderer(), QgsRuleBasedRenderer):
        for position, rule in reversed(list(enumerate(renderer.rootRule().children()))):
            if (match := re.fullmatch(r'"route_id" = (\d+)', rule.filterExpression())) and int(
                match[1]
            ) not in route_ids:
                renderer.rootRule().removeChildAt(position)
