"""What the importers and the network check take and give."""

from __future__ import annotations

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...base.declarations.options import Settings
from ...base.progress import Progress
from ...jobs.spec import JobSpec
from ...tables.run_record import Record
from . import outputs
from .settings import CHECK_LAYERS, CheckSettings, OsmSettings, StopListSettings

if TYPE_CHECKING:
    from ...jobs.results import Result
    from ...tables.inputs.projection import Projector
    from .overpass import Post


@dataclass(frozen=True)
class ImportSpec(JobSpec):
    """A job that reads the file in its settings and no layer. Its function takes settings, projector and progress."""

    def load(
        self, settings: Settings, projector: Projector, progress: Progress, post: Post | None = None
    ) -> tuple[Result, str]:
        """Return the result, and the CRS that it is in. With a way to post, OpenStreetMap may be downloaded."""
        if post is not None and isinstance(settings, OsmSettings) and not settings.input:
            from tempfile import TemporaryDirectory

            from .overpass import download

            with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                download(settings, post, path := Path(folder, "The download"), progress)
                result, crs = self._read(replace(settings, input=str(path)), projector, progress.part(0.4, 1))
        else:
            result, crs = self._read(settings, projector, progress)
        record = Record.of(self.name, settings, {})
        # A server's address may hold a key.
        kept = {name: value for name, value in record.settings.items() if name != "ENDPOINT"}
        return replace(result, settings=settings, record=replace(record, settings=kept)), crs

    def _read(self, settings: Settings, projector: Projector, progress: Progress) -> tuple[Result, str]:
        module, _, function = self.function.rpartition(".")

        def work() -> Any:
            return getattr(import_module(f"...{module}", __package__), function)(settings, projector, progress)

        return progress.wait_for(work)


IMPORT_OSM = ImportSpec(
    "importosm",
    "prepare.importing.osm.import_osm",
    (),
    OsmSettings,
    (outputs.OSM_ROADS, outputs.OSM_BANS, outputs.OSM_STOPS, outputs.OSM_RAILWAYS),
    {"ROAD_COUNT": "Roads and footpaths", "BAN_COUNT": "Turn bans", "STOP_COUNT": "Collection points"},
)
IMPORT_STOPS = ImportSpec(
    "importstops",
    "prepare.importing.stop_list.import_stops",
    (),
    StopListSettings,
    (outputs.IMPORTED, outputs.REJECTED),
    {"STOP_COUNT": "Collection points", "REJECTED_COUNT": "Rejected rows"},
)
CHECK_NETWORK = JobSpec(
    "checknetwork",
    "prepare.importing.network_check.check_network",
    CHECK_LAYERS,
    CheckSettings,
    (outputs.PROBLEMS, outputs.CUT_OFF, outputs.REPAIRED),
    {"PROBLEM_COUNT": "Problems", "CUT_OFF_COUNT": "Collection points cut off", "REPAIR_COUNT": "Repairs"},
    files=(outputs.GRAPHML,),
)
