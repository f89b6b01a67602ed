"""How a job is declared: what it takes, what it gives, and the function that does it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..base.declarations.options import LayerOption, Settings
from ..base.declarations.outputs import CHART, REPORT, ROUTES, VISITS, FileOutput, Output
from ..base.declarations.page_settings import WORDING, PageSettings
from ..base.declarations.table_settings import MEANINGS, TableSettings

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
    has_report: bool = False
    title: str = ""
    about: tuple[str, ...] = ()
    """Paragraphs for its help. The first says what it does."""

    def __post_init__(self) -> None:
        """Every job that reads the user's fields can be told what they mean, and one that publishes how to word it."""
        for group, table in ((TableSettings, MEANINGS), (PageSettings, WORDING)):
            if issubclass(self.settings, group) and table not in self.layers:
                object.__setattr__(self, "layers", (*self.layers, table))

    @property
    def all_files(self) -> tuple[FileOutput, ...]:
        """Any chart, the further files, and any report."""
        charts = [replace(CHART, help=self.chart)] if self.chart else []
        reports = [REPORT] if self.has_report else []
        return (*charts, *self.files, *reports)

    @property
    def input_names(self) -> set[str]:
        """Those of its layers and its settings."""
        return {*(layer.name for layer in self.layers), *(name for name, _, _ in self.settings.declared())}

    def load_function(self) -> Callable[..., Any]:
        module, _, function = self.function.rpartition(".")
        return getattr(import_module(f"..{module}", __package__), function)

    def base_layer(self, given: Collection[str]) -> str:
        """Return the layer whose CRS the results get: the roads, or else the first."""
        return "roads" if "roads" in given else next((layer.name for layer in self.layers if layer.name in given), "")

    def located(self, layers: Mapping[str, Layer]) -> dict[str, Layer]:
        """Give the logs the positions that their columns hold: in degrees if they can be, else in the roads' CRS."""
        from ..tables.inputs.coordinates import with_positions

        logs = [option.name for option in self.layers if option.is_log and option.name in layers]
        crs = layers["roads"].crs if "roads" in layers else ""
        return {**layers, **{name: with_positions(layers[name], crs) for name in logs}}

    def take_in(self, layers: Mapping[str, Layer], projector: Projector) -> tuple[dict[str, Layer], Workspace]:
        """Return the layers as the job's function takes them."""
        from ..tables.inputs.crs_names import LONLAT
        from ..tables.inputs.meanings import with_meanings
        from ..tables.inputs.projection import Workspace, into_metres

        layers = with_meanings(layers)
        plain = {
            option.name: layers[option.name]
            for option in self.layers
            if option.name in layers and not (option.geometries or option.is_log)
        }
        shaped = {name: layer for name, layer in layers.items() if name not in plain}
        if not shaped or (is_empty_plan(layers) and not any(map(len, shaped.values()))):
            return layers, Workspace(LONLAT, LONLAT, projector)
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


def is_empty_plan(layers: Mapping[str, Layer]) -> bool:
    """Tell a day with nothing to collect from a Routes layer whose filter hides every route."""
    return all(name in layers and not len(layers[name]) for name in (ROUTES.name, VISITS.name))
