"""The temporary layers that show a plan's edits. An edit changes only the rows that differ, in the same layers."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFeature,
    QgsFeatureRequest,
    QgsMemoryProviderUtils,
    QgsProject,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from ...engine.base.declarations.outputs import LEGS, ROUTES, Output
from ...engine.base.errors import InputError
from ...engine.base.progress import SILENT
from ...engine.base.translating import tr
from ...engine.base.wording import without_expressions
from ...engine.hosts.parent.editing import Version
from ...engine.jobs.answers import Answer
from ...engine.publish.routes.colours import route_classes
from ...engine.review.plans.outputs import PATCH_KEYS
from ...processing_algorithms.host.project_layers import hold_still, put_in_project, remove_layers
from ...processing_algorithms.layers.layer_tree import present, rename_shift_groups
from ...processing_algorithms.layers.layer_writer import features_of, fields_of, geometry_type
from ...processing_algorithms.styles.catalogue import STYLES
from ...processing_algorithms.styles.routes import has_late_visits
from ..plan_files.project_plans import ProjectPlan, plans_in

_WITH_COUNTS = ("output", "effects", "manoeuvres")
"""The layers whose legends count their features."""


class Patch(NamedTuple):
    """The rows of some keys give way to some features. Without keys, all rows do."""

    keys: Collection[Any] | None
    features: list[QgsFeature]


class EditedLayers:
    def __init__(
        self, project: QgsProject, originals: Mapping[str, QgsVectorLayer], crs: QgsCoordinateReferenceSystem
    ) -> None:
        self._project = project
        self._crs = crs
        self._copies = {name: _in_memory(layer, crs) for name, layer in originals.items() if name in PATCH_KEYS}
        """The large layers as the plan has them. They are in no project."""
        self._undoing: list[dict[str, Patch]] = []

    @property
    def held(self) -> dict[str, list[str]]:
        """The fields of each layer that the first edit may patch."""
        return {name: layer.fields().names() for name, layer in self._copies.items()}

    def take(self, version: Version, last: Answer, answer: Answer, title: str) -> bool:
        """Show the next version. Tell whether its layers had to be arranged anew."""
        patches = {
            name: Patch(version.keys.get(name), features_of(version.rows_of(name), output, SILENT))
            for name, output in answer.outputs.items()
        }
        is_arranged, undoing = self._show(patches, last, answer, title)
        self._undoing.append(undoing)
        return is_arranged

    def undo(self, last: Answer, answer: Answer, title: str) -> bool:
        """Go back to a version that is not the first."""
        return self._show(self._undoing.pop(), last, answer, title)[0]

    def remove(self, key: str) -> None:
        self._undoing.clear()
        if (plan := self._plan(key)) is not None:
            remove_layers(self._project, [layer.id() for _, layer in plan.shown])

    def _plan(self, key: str) -> ProjectPlan | None:
        return next((plan for plan in plans_in(self._project) if plan.key == key), None)

    def _show(
        self, patches: Mapping[str, Patch], last: Answer, answer: Answer, title: str
    ) -> tuple[bool, dict[str, Patch]]:
        hold_still()
        plan = self._plan(answer.record.run)
        in_place = (
            plan is not None and patches.keys() <= plan.layers.keys() and _arrangement(last) == _arrangement(answer)
        )
        held = plan.layers if plan is not None else self._copies
        layers = {}
        undoing = {}
        for name, patch in patches.items():
            output = answer.outputs.get(name) or last.outputs[name]
            if patch.keys is not None and name not in held:
                raise InputError(
                    tr(
                        'The layer "{layer}" of the edited plan was removed. Edit the plan anew.',
                        layer=tr(output.label),
                    )
                )
            is_usable = name in held and (plan is not None or patch.keys is not None)
            layers[name] = (held[name] if in_place else held[name].clone()) if is_usable else self._new_layer(output)
            layers[name].setName(layers[name].name() if in_place else tr(output.label))
            layers[name].setSubsetString("")
            undoing[name] = _patched(layers[name], name, patch)
        for name in (held.keys() & last.outputs.keys()) - patches.keys() if plan else ():
            undoing[name] = Patch(None, list(held[name].getFeatures()))
        if plan is not None and in_place:
            _restyle(plan, patches, answer)
            rename_shift_groups(self._project, plan.layers["routes"], answer)
            return False, undoing
        remove_layers(self._project, [layer.id() for _, layer in plan.shown] if plan else [])
        layers = {
            name: put_in_project(self._project, layer) for name, layer in layers.items() if name in answer.outputs
        }
        present(self._project, layers, answer, title)
        return True, undoing

    def _new_layer(self, output: Output) -> QgsVectorLayer:
        return QgsMemoryProviderUtils.createMemoryLayer(
            tr(output.label), fields_of(output), geometry_type(output), self._crs
        )


def _in_memory(layer: QgsVectorLayer, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """Return a layer's own rows and fields, without the `fid` of a GeoPackage."""
    copy = layer.materialize(QgsFeatureRequest())
    stored = layer.dataProvider().fields().count()
    copy.dataProvider().deleteAttributes([*layer.primaryKeyAttributes(), *range(stored, copy.fields().count())])
    copy.updateFields()
    copy.setCrs(crs)
    return copy


def _arrangement(answer: Answer) -> object:
    """Return what the groups, the views and the stops' colours are made from."""
    routes = answer.tables["routes"]
    marks = [routes[name] for name in ("route_id", "route_number", "day", "week", "shift", "colour")]
    areas = answer.tables["areas"]["day"] if "areas" in answer.tables else None
    return set(answer.outputs), marks, areas, 1 in answer.tables["visits"]["locked"], has_late_visits(answer)


def _patched(layer: QgsVectorLayer, name: str, patch: Patch) -> Patch:
    """Change a layer, and return what would change it back."""
    request = QgsFeatureRequest()
    if patch.keys is not None:
        keys = ", ".join(map(QgsExpression.quotedValue, set(patch.keys))) or "NULL"
        request.setFilterExpression(f"{QgsExpression.quotedColumnRef(PATCH_KEYS[name])} IN ({keys})")
    old = list(layer.dataProvider().getFeatures(request)) if patch.keys != [] else []
    if old or patch.features:
        layer.removeSelection()
        layer.dataProvider().deleteFeatures([feature.id() for feature in old])
        layer.dataProvider().addFeatures(patch.features)
        layer.updateExtents()
        layer.triggerRepaint()
    return Patch(patch.keys, old)


def _restyle(plan: ProjectPlan, patches: Mapping[str, Patch], answer: Answer) -> None:
    """Bring the legends up to date, and the views that show a route that has changed."""
    titles = {each.condition: without_expressions(each.title) for each in route_classes(answer)}
    for name, layer in plan.shown:
        layer.removeSelection()
        if name not in patches:
            continue
        route_ids = {int(number) for number in re.findall(r"\d+", layer.subsetString())}
        if route_ids and ((keys := patches[name].keys) is None or route_ids & set(keys)):
            _patched(layer, name, patches[name])
        if name in _WITH_COUNTS:
            STYLES[answer.outputs[name].label](layer, answer)
        elif name in (ROUTES.name, LEGS.name) and isinstance(layer.renderer(), QgsRuleBasedRenderer):
            # Only the titles change. Replacing a whole style of the legs has crashed QGIS 3.22.
            for rule in layer.renderer().rootRule().children():
                rule.setLabel(titles.get(rule.filterExpression(), rule.label()))
            layer.legend().itemsChanged.emit()
