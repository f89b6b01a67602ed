"""Name the places and rail lines that a haul cannot use, and say why waste is left."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...base.wording import counted, figure, some_of
from .modes import Mode
from .problem import HaulProblem
from .settings import HaulMethod, HaulSettings

MOST_LINES_NAMED = 5


def place_faults(places: pd.DataFrame, road: Mode, rail: Mode, settings: HaulSettings, progress: Progress) -> list[str]:
    """Warn of each place and rail line that is of no use. Return what is wrong with each place, if anything."""
    of_kind = {kind: rows.index for kind, rows in places.groupby("kind")}
    served = set().union(*(rail.parts_at(place) for place in of_kind["destination"]))
    supplied = set().union(*(road.parts_at(place) for place in of_kind["site"]))
    _warn_of_dead_lines(rail, served, settings, progress)

    faults = []
    for place in places.itertuples():
        needed = {"site": [road], "station": [road, rail], "destination": [road, rail]}[place.kind]
        missed = [mode for mode in needed if not mode.parts_at(place.Index)]
        fault = ""
        if len(missed) > (place.kind == "destination"):
            gaps = " and ".join(_gap(mode, place.geometry) for mode in missed)
            fault = f"is off the network: it lies {gaps}. Move it, or raise {settings.title('max_snap')}"
        elif place.kind == "station" and not rail.parts_at(place.Index) & served:
            fault = "is on a rail line that reaches no destination. Join the line up"
        elif place.kind == "station" and not road.parts_at(place.Index) & supplied:
            fault = "is on a road that no site's trucks can reach and leave. Check for gaps, one-ways and barriers"
        if fault:
            progress.warn(f"{place.kind.capitalize()} {place.title} is not used. It {fault}.")
        faults.append(fault and f"It {fault}.")
    return faults


def _gap(mode: Mode, shape: object) -> str:
    gap_m = mode.gap_m(shape)
    return f"{f'{gap_m:,.0f} m from the nearest' if np.isfinite(gap_m) else 'near no'} usable {mode.name} line"


def _warn_of_dead_lines(rail: Mode, served: set[int], settings: HaulSettings, progress: Progress) -> None:
    is_open = rail.part >= 0
    lengths_m = np.bincount(rail.part[is_open], rail.network.length_m[is_open] / 2)
    dead = sorted(set(rail.part[is_open].tolist()) - served, key=lambda part: -lengths_m[part])
    for part in dead[:MOST_LINES_NAMED]:
        progress.warn(
            f'The rail line of {some_of(rail.names_in(part))} in layer "{rail.layer.name}" '
            f"({lengths_m[part] / 1000:,.1f} km) reaches no destination. Close any gap in it, or put a destination "
            f"within {figure(settings.max_snap)} m of it."
        )
    if rest := dead[MOST_LINES_NAMED:]:
        progress.warn(f"The same holds for {counted(len(rest), 'shorter rail line')}.")


def unmoved(places: pd.DataFrame, problem: HaulProblem, flows: np.ndarray, settings: HaulSettings) -> pd.DataFrame:
    """Return a row for each site at which packs are left."""
    links = problem.links
    shipped = problem.leaving(flows)
    goes_on = ~problem.is_station | (problem.leaving(np.ones(len(links))) > 0)
    has_way = problem.leaving(goes_on[links["target"]]) > 0
    rows = []
    for site in places[(places["kind"] == "site") & (shipped < places["packs"])].itertuples():
        if site.problem:
            reason = "off_network"
            detail = site.problem
        elif not has_way[site.Index]:
            reason = "no_way"
            direct = ", or a destination" if settings.allow_direct else ""
            detail = (
                f"No truck from here can reach a station that has a line to a destination{direct}. "
                "Check the roads and rail lines for gaps, and any hard time windows."
            )
        elif shipped[site.Index] == site.fleet * settings.container_packs:
            reason = "too_few_trucks"
            needed = counted(-(-site.packs // settings.container_packs), "truck")
            detail = f"Moving its {counted(site.packs, 'pack')} takes {needed}, but it has {site.fleet:,.0f}. Add some."
        else:
            reason = "no_room"
            exact = ", or try the exact method" if settings.haul_method != HaulMethod.EXACT else ""
            detail = (
                "The trains or the destinations that its trucks can reach are full. "
                f"Add trains or trucks, or raise the destinations' limits{exact}."
            )
        left = site.amount - shipped[site.Index] * settings.pack_amount
        rows.append({"name": site.name, "amount": left, "reason": reason, "detail": detail, "geometry": site.point})
    return pd.DataFrame(rows, columns=["name", "amount", "reason", "detail", "geometry"])
