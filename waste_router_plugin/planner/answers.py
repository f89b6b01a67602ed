"""What the user has told the planner window. It is kept in the project."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

from ...engine.base.declarations.fleet_settings import FLEET
from ...engine.base.declarations.route_settings import VehicleSettings
from ...engine.base.declarations.table_columns import TABLE_COLUMNS
from ...engine.base.declarations.table_settings import MEANINGS
from ...engine.base.translating import marked, tr
from ...processing_algorithms.host.crs import crs_named
from .kinds import IN_THE_FLEET_TABLE, KINDS, Kind

ENTRY = "WasteRouter", "planner"
PLACE_NAMES = {"depots": marked("Depot"), "disposal": marked("Disposal site")}
Rows = list[dict[str, str]]


def _first_tables() -> dict[str, Rows]:
    return {FLEET.name: [{"name": tr("truck"), "capacity": f"{VehicleSettings.capacity:g}"}]}


@dataclass
class Answers:
    algorithm: str = next(iter(KINDS))
    values: dict[str, Any] = field(default_factory=dict)
    """The settings that differ from their defaults, and the IDs of the layers, by name."""
    chosen: list[str] = field(default_factory=list)
    """The names of those that the user has set, which no suggestion may change."""
    tables: dict[str, Rows] = field(default_factory=_first_tables)
    """Typed in the window. Each counts unless a layer is chosen in its place."""
    places: dict[str, list[list[float]]] = field(default_factory=dict)
    """The depots and sites that were clicked on the map, as x and y."""
    places_crs: str = ""
    preset: str = ""
    keeps_left: bool = False
    name: str = ""
    folder: str = ""
    prints: dict[str, bool] = field(default_factory=dict)

    @classmethod
    def stored_in(cls, project: QgsProject) -> Answers:
        """Return the project's answers. What a later release has added to them is ignored."""
        try:
            stored = json.loads(project.readEntry(*ENTRY)[0])
            answers = cls(
                **{declared.name: stored[declared.name] for declared in fields(cls) if declared.name in stored}
            )
        except (TypeError, ValueError):
            return cls()
        return answers if answers.algorithm in KINDS else cls()

    def store_in(self, project: QgsProject) -> None:
        project.writeEntry(*ENTRY, json.dumps(asdict(self)))

    @property
    def kind(self) -> Kind:
        return KINDS[self.algorithm]

    def change_kind(self, algorithm: str) -> None:
        """Keep what means the same to the other job."""
        old = self.kind.settings
        new = KINDS[algorithm].settings
        for name in old.keys() & new.keys():
            if (old[name][0], old[name][1].field_of) != (new[name][0], new[name][1].field_of):
                self.forget(name)
        self.algorithm = algorithm

    def set(self, name: str, value: Any, *, is_chosen: bool = True) -> None:
        if name in self.kind.layers and value != self.values.get(name):
            for setting, (_, option) in self.kind.settings.items():
                if option.field_of == name:
                    self.forget(setting)
        self.values[name] = value
        if is_chosen and name not in self.chosen:
            self.chosen.append(name)

    def forget(self, name: str) -> None:
        self.values.pop(name, None)
        self.chosen = [other for other in self.chosen if other != name]

    def settings(self) -> dict[str, Any]:
        values = {name: self.values.get(name, default) for name, (default, _) in self.kind.settings.items()}
        return {name: value for name, value in values.items() if name not in IN_THE_FLEET_TABLE}

    def chosen_layer(self, name: str, project: QgsProject) -> QgsVectorLayer | None:
        layer = project.mapLayer(self.values.get(name) or "")
        return layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None

    def layers(self, project: QgsProject) -> dict[str, QgsVectorLayer]:
        """Return the job's inputs. The typed tables and the clicked places become layers outside the project."""
        layers = {}
        for name, option in self.kind.layers.items():
            # A meaning that is still being typed would blank its value.
            needed = ("field", "meaning") if name == MEANINGS.name else ()
            rows = [row for row in self.tables.get(name, ()) if any(row.values()) and all(map(row.get, needed))]
            if (layer := self.chosen_layer(name, project)) is not None:
                layers[name] = layer
            elif places := self.places.get(name):
                numbers = [f" {number}" if len(places) > 1 else "" for number in range(1, len(places) + 1)]
                names = [{"name": tr(PLACE_NAMES[name]) + number} for number in numbers]
                layers[name] = _in_memory(tr(option.label), names, places, self.places_crs)
            elif rows:
                # An empty column says something too: an empty number is as many as needed.
                usual = {column.name: "" for column in TABLE_COLUMNS[name] if column.is_usual}
                rows = [usual | row for row in rows]
                layers[name] = _in_memory(tr(option.label), rows, [], "")
        return layers


def _in_memory(title: str, rows: Rows, places: list[list[float]], crs: str) -> QgsVectorLayer:
    columns = [name for name in dict.fromkeys(name for row in rows for name in row) if name.isidentifier()]
    definition = "&".join(f"field={name}:string(0)" for name in columns)
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(f"{'Point' if places else 'None'}?{definition}", title, "memory", options)
    if crs:
        layer.setCrs(crs_named(crs))
    for index, row in enumerate(rows):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([row.get(name) or None for name in columns])
        if places:
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*places[index])))
        layer.dataProvider().addFeature(feature)
    return layer
