"""What the importers and the network check take and give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...base.declarations.options import Settings
from ...base.progress import Progress
from ...jobs.spec import JobSpec
from ...tables.run_record import Record
from . import outputs
from .settings import ADDRESS_LAYERS, CHECK_LAYERS, CheckSettings, OsmSettings, StopListSettings

if TYPE_CHECKING:
    from ...jobs.results import Result
    from ...tables.inputs.layer import Layer
    from ...tables.inputs.projection import Projector
    from .overpass import Post


@dataclass(frozen=True)
class ImportSpec(JobSpec):
    """A job that reads the file in its settings. Its function takes layers in any CRS, and a projector too."""

    def load(
        self,
        layers: Mapping[str, Layer],
        settings: Settings,
        projector: Projector,
        progress: Progress,
        post: Post | None = None,
    ) -> tuple[Result, str]:
        """Return the result, and the CRS that it is in. With a way to post, OpenStreetMap may be downloaded."""
        if post is not None and isinstance(settings, OsmSettings) and not settings.input:
            from .overpass import downloaded

            with downloaded(settings, post, progress) as path:
                result, crs = self._read(layers, replace(settings, input=str(path)), projector, progress.part(0.4, 1))
        else:
            result, crs = self._read(layers, settings, projector, progress)
        record = Record.of(self.name, settings, {name: layer.name for name, layer in layers.items()})
        # A server's address may hold a key.
        kept = {name: value for name, value in record.settings.items() if name != "ENDPOINT"}
        return replace(result, settings=settings, record=replace(record, settings=kept)), crs

    def _read(
        self, layers: Mapping[str, Layer], settings: Settings, projector: Projector, progress: Progress
    ) -> tuple[Result, str]:
        return progress.wait_for(lambda: self.load_function()(layers, settings, projector, progress))


IMPORT_OSM = ImportSpec(
    "importosm",
    "prepare.importing.osm.import_osm",
    (),
    OsmSettings,
    (outputs.OSM_ROADS, outputs.OSM_BANS, outputs.OSM_STOPS, outputs.OSM_RAILWAYS),
    {"ROAD_COUNT": "Roads and footpaths", "BAN_COUNT": "Turn bans", "STOP_COUNT": "Collection points"},
    title="Import OpenStreetMap",
    about=(
        "Makes a road layer and a table of turn bans from an OpenStreetMap file, or downloads them for an extent. It "
        "can also write addresses and waste containers as collection points, and railways.",
        "Plan with the roads as they are: their one-ways, speeds and limits are picked up without setting a field. "
        "Choose the table under Turn bans.",
    ),
)
IMPORT_STOPS = ImportSpec(
    "importstops",
    "prepare.importing.stop_list.import_stops",
    ADDRESS_LAYERS,
    StopListSettings,
    (outputs.IMPORTED, outputs.REJECTED, outputs.DOUBTFUL),
    {"STOP_COUNT": "Collection points", "REJECTED_COUNT": "Rejected rows", "DOUBTFUL_COUNT": "Addresses to check"},
    title="Import collection points",
    about=(
        "Makes points of a CSV file or a workbook. It finds the encoding, the separator, the header row and the "
        "coordinate columns, and the log says what it found. Fill in a field here only if that is wrong.",
        "A row without coordinates is placed by its address, if you choose the town's address points or roads with "
        "house numbers. Nothing is sent to any service. Doubtful matches are listed for you to check.",
        "No row is lost: those with bad or far-off coordinates go to a table of their own, each with the reason.",
    ),
)
CHECK_NETWORK = JobSpec(
    "checknetwork",
    "prepare.importing.network_check.check_network",
    CHECK_LAYERS,
    CheckSettings,
    (outputs.PROBLEMS, outputs.CUT_OFF, outputs.REPAIRED),
    {"PROBLEM_COUNT": "Problems", "CUT_OFF_COUNT": "Collection points cut off", "REPAIR_COUNT": "Repairs"},
    files=(outputs.GRAPHML,),
    title="Check the road network",
    about=(
        "Finds what keeps a truck from a street: islands, one-way traps, near misses, crossings without a junction and "
        "unknown codes. Each comes with its cure, and with the number of collection points that it cuts off.",
        "The problems that cut off the most come first in the table. Plan with the repaired copy, or correct your own "
        "layer at the marks.",
    ),
)
