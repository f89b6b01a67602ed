"""How a job is declared: what it takes, what it gives, and the function that does it. See each package's `specs`."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from ..base.declarations.options import LayerOption, Settings
from ..base.declarations.outputs import FileOutput, Output
from ..base.declarations.table_settings import MEANINGS, TableSettings
from ..base.progress import Curve, Progress, Reading

if TYPE_CHECKING:
    from ..tables.inputs.layer import Layer
    from ..tables.inputs.projection import Projector, Workspace
    from .results import Result


@dataclass(frozen=True)
class JobSpec:
    name: str
    function: str
    """`module.function` below the engine, imported when it runs. It takes layers in metres, settings and progress."""
    layers: tuple[LayerOption, ...]
    settings: type[Settings]
    outputs: tuple[Output, ...]
    numbers: Mapping[str, str]
    """The label of each number that it returns."""
    chart: str = ""
    """What its chart shows, if it draws one."""
    files: tuple[FileOutput, ...] = ()
    in_degrees: bool = False
    """Its function takes the layers in longitude and latitude instead, and returns no tables."""

    def __post_init__(self) -> None:
        """Every job that reads the user's fields can be told what their values mean."""
        if issubclass(self.settings, TableSettings) and MEANINGS not in self.layers:
            object.__setattr__(self, "layers", (*self.layers, MEANINGS))

    @property
    def package(self) -> str:
        return self.function.rsplit(".", 2)[0]

    def base_layer(self, given: Collection[str]) -> str:
        """Return the layer whose CRS the results get: the roads, or else the first."""
        return "roads" if "roads" in given else self.layers[0].name

    def run(
        self,
        layers: Mapping[str, Layer],
        settings: Settings,
        projector: Projector,
        progress: Progress,
        warned: Sequence[str] = (),
    ) -> Result:
        """Do the job on layers in any CRS. `warned` has the warnings that reading their files has given."""
        from ..tables.inputs.meanings import warn_of_idle_meanings
        from ..tables.inputs.readings import reading_text

        warnings = list(warned)
        progress = progress.keeping_warnings(warnings)
        searches: list[Curve] = []
        readings: dict[tuple[str, str], list[Reading]] = {}

        def show(of_field: list[Reading]) -> None:
            if of_field and readings.setdefault((of_field[0].layer, of_field[0].field), of_field) is of_field:
                progress.note(reading_text(of_field))

        module, _, function = self.function.rpartition(".")
        work = getattr(progress.wait_for(lambda: import_module(f"..{module}", __package__)), function)
        warn_of_idle_meanings(layers, progress)
        taken, workspace = self.take_in(layers, projector)
        if "depots" in taken:
            advice = progress.wait_for(lambda: import_module("..review.advice.obvious_fields", __package__))
            for *_, warning in advice.unused_fields(taken, settings):
                progress.warn(warning)
        result = work(taken, settings, replace(progress, on_search=searches.append, on_reading=show))
        result = self.hand_back(result, taken, settings, workspace)
        read = tuple(reading for of_field in readings.values() for reading in of_field)
        return replace(result, warnings=tuple(warnings), searches=tuple(searches), readings=read)

    def take_in(self, layers: Mapping[str, Layer], projector: Projector) -> tuple[dict[str, Layer], Workspace]:
        """Return the layers as the job's function takes them."""
        from ..tables.inputs.crs_names import LONLAT
        from ..tables.inputs.meanings import with_meanings
        from ..tables.inputs.projection import into_metres

        layers = with_meanings(layers)
        plain = {own.name: layers[own.name] for own in self.layers if own.name in layers and not own.geometries}
        shaped = {name: layer for name, layer in layers.items() if name not in plain}
        shaped, workspace = into_metres(shaped, self.base_layer(layers), projector)
        if self.in_degrees:
            shaped = {name: replace(workspace, crs=LONLAT).take_in(layers[name]) for name in shaped}
        return shaped | plain, workspace

    def hand_back(
        self, result: Result, layers: Mapping[str, Layer], settings: Settings, workspace: Workspace
    ) -> Result:
        """Return the function's result in the user's CRS, with the record of the run."""
        from ..tables.run_record import Record

        tables = {name: workspace.hand_back(table) for name, table in result.tables.items()}
        record = Record.of(self.name, settings, {name: layer.name for name, layer in layers.items()})
        return replace(
            result, tables=tables, in_metres=result.tables, layers=dict(layers), settings=settings, record=record
        )


def find_job(package: str, name: str) -> JobSpec:
    specs = vars(import_module(f"..{package}.specs", __package__)).values()
    return next(spec for spec in specs if isinstance(spec, JobSpec) and spec.name == name)
