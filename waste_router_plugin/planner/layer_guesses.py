"""Guess which of a project's layers is meant for each input, from its name, its geometry and its size."""

from __future__ import annotations

import re

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from ...engine.review.tracks.specs import DRIVEN, SERVED_TODAY
from ...processing_algorithms.layers.layer_metadata import COPY_PROPERTY, attached_run

_WORDS = {
    "roads": r"road|street|cent(re|er)_?line|highway|stra(ss|ß|at)|wege|voirie|\brues?\b|calle|via[sl]|strad",
    "stops": r"add?ress|\bbins?\b|stop|container|barrel|house|building|collect|contenedor|tonne",
    "depots": r"dep[oôó]t|\byard|garage|betriebshof|cochera",
    "disposal": r"disposal|landfill|\btips?\b|\bdump|incinerat|deponie|vertedero|d[eé]charge",
    "homes": r"^homes$",
    "addresses": r"add?ress|house|building|homes|direccion",
    "existing": r"(existing|today|current).*(site|container)",
    "variants": r"^variants$",
    "tracks": r"\bgp[sx]\b|\btracks?\b|telemati|\bavl\b|\blifts?\b",
    "fleet": r"^(fleet|vehicles|trucks)$",
    "streams": r"^streams$",
}
_NO_ROADS = r"rail|river|stream|water|contour|bound|sewer|pipe|snow|sidewalk"
_NO_INPUTS = {
    "unserved",
    "unserved_points",
    "manoeuvres",
    "faults",
    "changes",
    "plan_points",
    "effects",
    "doubtful",
    "walks",
    "halts",
    "road_faults",
    "stops_driven",
    "missed_streets",
    "extra_driving",
    "playback",
    "given_up",
    "site_figures",
}
_PLAN_FIELDS = {"route_id", "stop_id"}
_POINT, _LINE, _POLYGON, _TABLE = (
    getattr(QgsWkbTypes.GeometryType, f"{name}Geometry") for name in ("Point", "Line", "Polygon", "Null")
)


def is_result(layer: QgsVectorLayer) -> bool:
    """Tell the layers of a plan, which are no input to another, from the user's own and the prepared ones."""
    has_run, output = attached_run(layer)
    if (
        output in _NO_INPUTS
        or (has_run and "second_site_id" in layer.fields().names())
        or (has_run and DRIVEN.is_held_by(set(layer.fields().names())))
    ):
        return True
    return bool(layer.customProperty(COPY_PROPERTY)) or (
        bool(has_run) and bool(_PLAN_FIELDS & set(layer.fields().names())) and "shift" in layer.fields().names()
    )


def guessed_layer(role: str, project: QgsProject) -> str:
    """Return the ID of the likeliest layer, or nothing. Only roads and points may do without a telling name."""
    scores = {}
    for layer in project.mapLayers().values() if role in _WORDS else ():
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid() or is_result(layer):
            continue
        name = re.sub(r"[_\d]+", " ", layer.name()).strip().casefold()
        geometry = layer.geometryType()
        told = {word_role for word_role, pattern in _WORDS.items() if re.search(pattern, name)}
        if role == "roads":
            fits = geometry == _LINE and not re.search(_NO_ROADS, name)
        elif role == "stops":
            is_planned = "reason" in layer.fields().names() and bool(attached_run(layer)[0])
            fits = (geometry == _POINT or (geometry == _POLYGON and role in told)) and not (
                is_planned or told & {"depots", "disposal", "homes", "tracks"}
            )
        else:
            fits = role in told and geometry in (
                (_TABLE,) if role in ("fleet", "streams", "variants") else (_POINT, _POLYGON)
            )
        if fits and layer.featureCount():
            is_learnt = attached_run(layer)[1] == SERVED_TODAY.name
            scores[layer.id()] = is_learnt, role in told, geometry != _POLYGON, layer.featureCount()
    return max(scores, key=scores.__getitem__, default="")
