"""Take the ways, restrictions and stops that are wanted out of an OpenStreetMap file, with pyosmium."""

from __future__ import annotations

import gzip
import mmap
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import osmium
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...streets.roads.osm_tags import HIGHWAY_CLASSES, LIGHTER_MODES, MODES, TURNING_PLACES, is_read
from ...streets.roads.sizes import SIZES
from ...tables.inputs.size_limits import MOST_PACKED_BYTES, MOST_XML_BYTES, check_count, check_file, check_xml
from .extent import Extent
from .overpass_json import as_opl
from .settings import OsmFileSettings

CONTAINERS = ("waste_basket", "waste_disposal", "recycling")
RAILWAYS = ("rail", "narrow_gauge", "light_rail")
NODE_KEYS = (
    "barrier",
    "access",
    *filter(None, MODES),
    *LIGHTER_MODES,
    *(k for s in SIZES.values() for k in s.osm_keys),
)
"""A node with one of these may restrict traffic."""
_OVERPASS_JSON = re.compile(rb'\W*\{.*"elements"\s*:\s*\[', re.DOTALL)


class Way(NamedTuple):
    """A way, or one part of a way that the file's border has cut up."""

    osm_id: int
    tags: dict[str, str]
    nodes: list[int]
    positions: list[tuple[float, float]]


class Relation(NamedTuple):
    osm_id: int
    tags: dict[str, str]
    members: list[tuple[str, str, int]]
    """Role, type and ID."""


@dataclass
class Extract:
    highways: list[Way] = field(default_factory=list)
    railways: list[Way] = field(default_factory=list)
    restrictions: list[Relation] = field(default_factory=list)
    stops: list[dict[str, Any]] = field(default_factory=list)
    nodes: dict[int, dict[str, str]] = field(default_factory=dict)
    """The tags of those that may restrict traffic."""
    turning_places: set[int] = field(default_factory=set)
    clipped: int = 0
    """Highways of which the file lacks some nodes."""


def file_format(path: Path, progress: Progress) -> str:
    """Return pbf, osm, osm.gz, json, json.gz or graphml, by what a file holds, if it is within the limits."""
    check_file(path, MOST_XML_BYTES)
    with path.open("rb") as stream:
        start = stream.read(20)
    is_packed = start.startswith(b"\x1f\x8b")
    if is_packed or b"OSMHeader" in start:
        check_file(path, MOST_PACKED_BYTES)
    if b"OSMHeader" in start:
        return "pbf"
    root = ""
    try:
        with gzip.open(path) if is_packed else path.open("rb") as text:
            start = text.read(4000).replace(b"\0", b"")
            text.seek(0)
            if _OVERPASS_JSON.match(start):
                return "json.gz" if is_packed else "json"
            if b"<" in start[:20]:
                root = check_xml(text, path, progress)  # type: ignore[arg-type]
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            tr("{path} is damaged or cut short ({error}). Fetch it again.", path=path, error=error)
        ) from error
    if root == "osm":
        return "osm.gz" if is_packed else "osm"
    if root == "graphml" and not is_packed:
        check_file(path, MOST_PACKED_BYTES)
        return "graphml"
    raise InputError(
        tr(
            "{path} is no .osm, .osm.gz, .osm.pbf, Overpass JSON or GraphML file. A shapefile, GeoJSON or GeoPackage "
            "needs no import: add it to the project and plan with it.",
            path=path,
        )
    )


def read_extract(path: Path, form: str, settings: OsmFileSettings, progress: Progress) -> Extract:
    reader = _Reader(settings, path)
    try:
        if form.startswith("json"):
            source: Any = osmium.io.FileBuffer(as_opl(path, progress, is_packed=form == "json.gz"), "opl")
        else:
            source = _opened(path, form)
        # All nodes are read first, since a file from an editor or a query need not have them before their ways.
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        with osmium.io.Reader(source, osmium.osm.NODE) as nodes:
            osmium.apply(nodes, locations)
        keys = (*NODE_KEYS, *(f"{key}:conditional" for key in NODE_KEYS))
        wanted = osmium.filter.KeyFilter("highway", "railway", "type", "amenity", "addr:housenumber", *keys)
        for entities in (osmium.osm.RELATION, osmium.osm.NODE, osmium.osm.WAY):
            objects = osmium.FileProcessor(source, entities)
            if entities == osmium.osm.WAY:
                objects = objects.with_filter(locations)
            for each in objects if entities == osmium.osm.WAY and reader.outlines else objects.with_filter(wanted):
                progress.check()
                {"n": reader.node, "w": reader.way, "r": reader.relation}[each.type_str()](each)
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(
            tr("{path} cannot be read as OpenStreetMap data ({error}). Fetch it again.", path=path, error=error)
        ) from error
    return reader.extract


def _opened(path: Path, form: str) -> Any:
    """Return a file as libosmium takes it. On Windows that cannot open a path with other letters than ASCII's."""
    if sys.platform == "win32" and not str(path.absolute()).isascii():
        with path.open("rb") as file:
            return osmium.io.FileBuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), form)
    # libosmium would download a name that begins like an address.
    return osmium.io.File(str(path.absolute()), form)


class _Reader:
    def __init__(self, settings: OsmFileSettings, path: Path) -> None:
        self._settings = settings
        self._path = path
        self._extent = Extent.read(settings.extent) if settings.extent else None
        self._seen: set[int] = set()
        self.extract = Extract()
        self.outlines: dict[int, dict[str, str]] = {}
        """The stops that are relations, by the first way of their outline."""

    def node(self, node: Any) -> None:
        if node.tags.get("highway") in TURNING_PLACES:
            self.extract.turning_places.add(node.id)
        # The access tag of a car park's entrance, say, is not about the street that it stands on.
        if "barrier" in node.tags or not any(key in node.tags for key in ("amenity", "entrance", "crossing")):
            tags = {
                key: value
                for key, value in node.tags
                if key.partition(":")[0] in (*NODE_KEYS, "locked", "opening_hours")
            }
            self.extract.nodes |= {node.id: tags} if tags else {}
        if (stop := self._stop(node)) and node.location.valid():
            self._add_stop(stop, [(node.lon, node.lat)])

    def relation(self, relation: Any) -> None:
        members = [(member.role, member.type, member.ref) for member in relation.members]
        if relation.tags.get("type", "").startswith("restriction"):
            self.extract.restrictions.append(Relation(relation.id, dict(relation.tags), members))
        elif (stop := self._stop(relation)) and (outer := [m[2] for m in members if m[:2] == ("outer", "w")]):
            self.outlines[outer[0]] = stop

    def way(self, way: Any) -> None:
        tags = way.tags
        is_highway = tags.get("highway", "").partition(";")[0] in HIGHWAY_CLASSES
        is_railway = self._settings.with_railways and tags.get("railway") in RAILWAYS
        stop = self._stop(way) or self.outlines.get(way.id)
        if not (is_highway or is_railway or stop) or way.id in self._seen:
            return
        self._seen.add(way.id)
        parts = list(self._parts(way))
        if stop and parts:
            self._add_stop(stop, parts[0].positions)
        if is_railway:
            self.extract.railways += parts
        if is_highway:
            self.extract.highways += parts
            self.extract.clipped += bool(parts) and len(parts[0].nodes) < len(way.nodes)
            check_count(str(self._path), len(self.extract.highways), "roads")

    def _parts(self, way: Any) -> Iterator[Way]:
        tags = {key: value for key, value in way.tags if is_read(key)}
        nodes = [(node.ref, node.location) for node in way.nodes]
        for is_known, run in groupby(nodes, key=lambda node: node[1].valid()):
            positions = [(ref, (spot.lon, spot.lat)) for ref, spot in run] if is_known else []
            if len(positions) > 1 and (not self._extent or any(self._extent.holds(*xy) for _, xy in positions)):
                yield Way(way.id, tags, [ref for ref, _ in positions], [xy for _, xy in positions])

    def _stop(self, each: Any) -> dict[str, str] | None:
        kinds = self._settings.stop_kinds
        tags = each.tags
        if not kinds:
            return None
        if kinds.has_containers and tags.get("amenity") in CONTAINERS:
            kind = tags["amenity"]
        elif kinds.has_addresses and "addr:housenumber" in tags:
            kind = "address"
        else:
            return None
        address = f"{tags.get('addr:street') or tags.get('addr:place', '')} {tags.get('addr:housenumber', '')}".strip()
        stop = {"stop_id": f"{each.type_str()}{each.id}", "kind": kind, "address": address or tags.get("name", "")}
        return stop | {"addr_street": tags.get("addr:street", "")}

    def _add_stop(self, stop: dict[str, str], positions: list[tuple[float, float]]) -> None:
        point = shapely.centroid(shapely.linestrings(positions)) if len(positions) > 1 else shapely.Point(positions[0])
        if not self._extent or self._extent.holds(point.x, point.y):
            self.extract.stops.append(stop | {"geometry": point})
            check_count(str(self._path), len(self.extract.stops), "stops")
