"""Each job that the engine offers: what it takes, what it gives, and the function that does it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from .options import LayerOption, Settings
from .outputs import ROUTE_OUTPUTS, SENSITIVITY, Output
from .progress import Progress
from .settings import ROUTE_LAYERS, RouteSettings, SensitivitySettings
from .shifts import settings as shifts
from .shifts.outputs import ASSIGNED, COMPARISON, COUNTED, LINKS, RANKED

if TYPE_CHECKING:
    from .inputs.layer import Layer
    from .inputs.projection import Projector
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

    def base_layer(self, given: Collection[str]) -> str:
        """Return the layer whose CRS the results get: the roads, or else the first."""
        return "roads" if "roads" in given else self.layers[0].name

    def run(self, layers: Mapping[str, Layer], settings: Settings, projector: Projector, progress: Progress) -> Result:
        """Do the job on layers in any CRS."""
        from .inputs.projection import into_metres

        warnings: list[str] = []

        def warn(text: str) -> None:
            warnings.append(text)
            progress.warn(text)

        module, _, function = self.function.rpartition(".")
        work = getattr(progress.wait_for(lambda: import_module(f".{module}", __package__)), function)
        layers, workspace = into_metres(layers, self.base_layer(layers), projector)
        result = work(layers, settings, replace(progress, warn=warn))
        tables = {name: workspace.hand_back(table) for name, table in result.tables.items()}
        return replace(result, tables=tables, warnings=tuple(warnings), settings=settings)


PLAN_ROUTES = JobSpec(
    "planroutes",
    "collection.planning.plan_collection",
    ROUTE_LAYERS,
    RouteSettings,
    ROUTE_OUTPUTS,
    {
        "TOTAL_DISTANCE_M": "Total distance (m)",
        "VEHICLES_USED": "Vehicles used",
        "UNSERVED_COUNT": "Unserved stops",
        "TOTAL_COST": "Total cost",
        "FUEL_L": "Fuel (L)",
        "CO2_KG": "CO2 (kg)",
    },
)
SENSITIVITY_ANALYSIS = JobSpec(
    "sensitivity",
    "collection.sensitivity.analyse_sensitivity",
    ROUTE_LAYERS,
    SensitivitySettings,
    (SENSITIVITY,),
    {"TOTAL_COST": "Total cost as given"},
    chart="A tornado chart of each factor's effect on the total cost.",
)
RANK_REGIONS = JobSpec(
    "rankregions",
    "shifts.regions.rank_regions",
    shifts.RANK_LAYERS,
    shifts.RankSettings,
    (RANKED,),
    {"POPULATION": "People in all regions"},
)
FIND_ALTERNATIVES = JobSpec(
    "findalternatives",
    "shifts.alternatives.find_alternatives",
    shifts.ALTERNATIVE_LAYERS,
    shifts.AlternativeSettings,
    (COUNTED, LINKS),
    {"LINK_COUNT": "Links", "ISOLATED_COUNT": "Points without an alternative"},
)
ASSIGN_SHIFTS = JobSpec(
    "assignshifts",
    "shifts.planning.assign_shifts",
    shifts.ASSIGN_LAYERS,
    shifts.AssignSettings,
    (ASSIGNED,),
    {
        "VISIT_COUNT": "Visits in all shifts",
        "VISIT_GAP_PERCENT": "Gap to the fewest visits that may be possible (%)",
        "COVERAGE_RADIUS_M": "Longest walk (m)",
    },
)
PLAN_SHIFTS = JobSpec(
    "planshifts",
    "shifts.planning.plan_shifts",
    (*ROUTE_LAYERS, shifts.REGIONS),
    shifts.ShiftSettings,
    (ASSIGNED, *ROUTE_OUTPUTS),
    {**ASSIGN_SHIFTS.numbers, **PLAN_ROUTES.numbers},
)
COMPARE_SHIFTS = JobSpec(
    "compareshifts",
    "shifts.comparing.compare_shifts",
    (*ROUTE_LAYERS, replace(shifts.REGIONS, help="Ranked by density into groups, which get every shift in turn.")),
    shifts.CompareSettings,
    (COMPARISON,),
    {"TODAY_RADIUS_M": "Longest walk today (m)"},
    chart="Distance driven against the walking radius, with a line for each set of region groups.",
)
