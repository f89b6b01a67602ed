"""Name the places and rail lines that a haul cannot use, and say why waste is left."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import length_text
from ...base.wording import counted, sentences, some_of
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
            gaps = [_gap(mode, place.geometry) for mode in missed]
            fault = sentences(
                tr("It is off the network."),
                *gaps,
                tr("Move it, or raise {setting}.", setting=settings.title("max_snap")),
            )
        elif place.kind == "station" and not rail.parts_at(place.Index) & served:
            fault = tr("It is on a rail line that reaches no destination. Join the line up.")
        elif place.kind == "station" and not road.parts_at(place.Index) & supplied:
            fault = tr(
                "It is on a road that no site's trucks can reach and leave. Check for gaps, one-ways and barriers."
            )
        if fault:
            progress.warn(tr("{title} is not used. {fault}", title=place.title, fault=fault))
        faults.append(fault)
    return faults


def _gap(mode: Mode, shape: object) -> str:
    gap_m = mode.gap_m(shape)
    if mode.name == "rail":
        return (
            tr("It lies {gap} from the nearest usable rail line.", gap=length_text(gap_m))
            if np.isfinite(gap_m)
            else tr("It lies near no usable rail line.")
        )
    return (
        tr("It lies {gap} from the nearest usable road.", gap=length_text(gap_m))
        if np.isfinite(gap_m)
        else tr("It lies near no usable road.")
    )


def _warn_of_dead_lines(rail: Mode, served: set[int], settings: HaulSettings, progress: Progress) -> None:
    is_open = rail.part >= 0
    lengths_m = np.bincount(rail.part[is_open], rail.network.length_m[is_open] / 2)
    dead = sorted(set(rail.part[is_open].tolist()) - served, key=lambda part: -lengths_m[part])
    for part in dead[:MOST_LINES_NAMED]:
        progress.warn(
            tr(
                'The rail line of {listed} in layer "{layer}" ({length}) reaches no destination. Close any '
                "gap in it, or put a destination within {max_snap} of it.",
                listed=some_of(rail.names_in(part)),
                layer=rail.layer.name,
                length=settings.distance_text(lengths_m[part]),
                max_snap=length_text(settings.max_snap),
            )
        )
    if rest := dead[MOST_LINES_NAMED:]:
        progress.warn(
            tr_plural(
                len(rest),
                "The same holds for {count:,} shorter rail line.",
                "The same holds for {count:,} shorter rail lines.",
            )
        )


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
            if settings.allow_direct:
                trouble = tr(
                    "No truck from here can reach a station that has a line to a destination, or a destination."
                )
            else:
                trouble = tr("No truck from here can reach a station that has a line to a destination.")
            detail = sentences(trouble, tr("Check the roads and rail lines for gaps, and any hard time windows."))
        elif shipped[site.Index] == site.fleet * settings.container_packs:
            reason = "too_few_trucks"
            needed = counted(-(-site.packs // settings.container_packs), "truck")
            detail = tr_plural(
                site.packs,
                "Moving its {count:,} pack takes {needed}, but it has {fleet:,.0f}. Add some.",
                "Moving its {count:,} packs takes {needed}, but it has {fleet:,.0f}. Add some.",
                needed=needed,
                fleet=site.fleet,
            )
        else:
            reason = "no_room"
            detail = sentences(
                tr(
                    "The trains or the destinations that its trucks can reach are full. Add trains or trucks, or "
                    "raise the destinations' limits."
                ),
                tr("Or try the exact method.") if settings.haul_method != HaulMethod.EXACT else "",
            )
        left = site.amount - shipped[site.Index] * settings.pack_amount
        rows.append({"name": site.name, "amount": left, "reason": reason, "detail": detail, "geometry": site.point})
    return pd.DataFrame(rows, columns=["name", "amount", "reason", "detail", "geometry"])
