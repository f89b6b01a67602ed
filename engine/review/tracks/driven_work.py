"""All that the logs say of the trucks' work. The three jobs start from this."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
import shapely

from ...base.declarations.fleet_settings import TURN_BANS
from ...base.errors import InputError
from ...base.jit.threads import in_batches
from ...base.progress import Progress
from ...base.translating import tr
from ...base.wording import counted, hours_and_minutes, short_clock
from ...streets.matching.matcher import Matcher
from ...streets.network.building import build_network
from ...streets.network.streets import StreetNetwork
from ...tables.inputs.layer import Layer
from ...tables.inputs.points import centres
from .clocks import on_the_tracks
from .halts import SHORTEST_S, TICKET_LEEWAY_S, WIDEST_M, halts_of, stays_of, with_collections, with_places
from .logs import Unused, read_events, read_fixes, read_tickets
from .outings import Outing, day_of, days_of_work, list_gaps, outing_of
from .specs import LIFTS, TICKETS, TRACKS, TrackSettings

TIP_SHARE = 0.12
"""The whole truck's weight falls by at least this much at a tip. Its scales wander by less."""
WEIGHING_S = 120.0
"""A halt at which a ticket can be written is at least so long."""


@dataclass(frozen=True)
class DrivenWork:
    network: StreetNetwork | None
    outings: list[Outing]
    halts: pd.DataFrame
    """By `outing` and time: `start_s`, `end_s`, `x`, `y`, `kind`, `cause` and `lifts`."""
    lifts: pd.DataFrame
    """With their `outing` and `halt`."""
    loads: pd.DataFrame
    """`outing`, `stream` and `weight` of each weighed one, and `from_s` and `to_s` between which it was collected."""
    unused: Unused

    @property
    def summary(self) -> str:
        days = sorted({outing.day for outing in self.outings})
        return tr(
            "{positions} of {trucks}, from {first} to {last}.",
            positions=counted(sum(len(outing.xy) for outing in self.outings), "position"),
            trucks=counted(len({outing.truck for outing in self.outings}), "truck"),
            first=days[0],
            last=days[-1],
        )


def driven_work(
    layers: Mapping[str, Layer],
    settings: TrackSettings,
    progress: Progress,
    *,
    stops: np.ndarray | None = None,
    pick_date: Callable[[list[date]], date] | None = None,
) -> DrivenWork:
    """`stops` are the places at which trucks collect, if the layers lack them. `pick_date` keeps one of the dates."""
    unused = Unused()
    tracks = layers[TRACKS.name]
    fixes = read_fixes(tracks, settings, unused, progress)
    lifts = read_events(layers.get(LIFTS.name), settings, unused, progress)
    tickets = read_tickets(layers.get(TICKETS.name), settings, unused, progress)
    if fixes.empty:
        raise InputError(tr('No row of "{layer}" has a truck, a time and a position.', layer=tracks.name))
    if offset_s := fixes["offset_s"].iat[0]:
        sign = "+" if offset_s > 0 else "-"
        progress.note(tr("Times are given as UTC{offset}.", offset=sign + short_clock(abs(offset_s))))
    days = list(days_of_work(fixes, progress))
    if pick_date is not None:
        chosen = pick_date(sorted({day for day, _ in days}))
        days = [(day, rows) for day, rows in days if day == chosen]
        lifts, tickets = (
            rows[[abs((day_of(time_s) - chosen).days) <= 1 for time_s in rows["time_s"]]] if len(rows) else rows
            for rows in (lifts, tickets)
        )
    network = None
    if "roads" in layers:
        network = progress.wait_for(
            lambda: build_network(layers["roads"], settings, progress, turn_bans=layers.get(TURN_BANS.name))
        )
    matcher = Matcher(network, progress) if network is not None else None
    found: dict[int, tuple[Outing, pd.DataFrame]] = {}

    def follow(rows: slice) -> None:
        day, of_day = days[rows.start]
        outing = outing_of(day, of_day, matcher, progress)
        found[rows.start] = outing, halts_of(outing).assign(outing=rows.start)

    in_batches(follow, len(days), 1, progress.part(0.2, 0.9))
    for _, rows in days:
        list_gaps(rows, tracks.name, unused)
    outings = [found[index][0] for index in range(len(days))]
    halts = pd.concat([found[index][1] for index in range(len(days))], ignore_index=True)
    long_halts = halts[halts["end_s"] - halts["start_s"] >= WEIGHING_S]
    if len(lifts):
        lifts = on_the_tracks(lifts, layers[LIFTS.name].name, outings, halts, SHORTEST_S, unused, progress)
    if len(tickets):
        tickets = on_the_tracks(
            tickets, layers[TICKETS.name].name, outings, long_halts, TICKET_LEEWAY_S, unused, progress
        )
    lifts, tickets = (rows if len(rows) else rows.assign(outing=0, halt=0) for rows in (lifts, tickets))
    halts = with_places(halts, outings, layers, halts.index.isin(tickets["halt"]), progress)
    halts["lifts"] = lifts["halt"].value_counts().reindex(halts.index, fill_value=0)
    stops = centres(layers["stops"].shapes) if stops is None and "stops" in layers else stops
    if stops is not None and network is not None:
        # A truck stands at the kerb, or in a yard that the map lacks.
        streets = network.lines[shapely.STRtree(network.lines).nearest(stops)]
        stops = np.r_[
            stops,
            shapely.get_point(shapely.shortest_line(streets, stops), 0)[
                shapely.distance(streets, stops) > WIDEST_M / 2
            ],
        ]
    halts = with_collections(_with_emptyings(halts, lifts), outings, stops)
    work = DrivenWork(network, outings, halts, lifts, pd.DataFrame(), unused)
    _warn_if_sparse(outings, progress)
    return replace(work, loads=_loads_of_tickets(work, tickets) if len(tickets) else _loads_of_lifts(work))


def _emptyings(lifts: pd.DataFrame) -> pd.DataFrame:
    """Return the lifts before which the truck has become much lighter, with the time of the last lift."""
    weighed = lifts[lifts["gross"] > 0]
    last = weighed.groupby("outing")[["gross", "time_s"]].shift()
    return weighed.assign(last_s=last["time_s"])[weighed["gross"] < (1 - TIP_SHARE) * last["gross"]]


def _with_emptyings(halts: pd.DataFrame, lifts: pd.DataFrame) -> pd.DataFrame:
    """Where a truck has lost its load at no known site, it tipped at the halt that is farthest from its work."""
    kinds = halts["kind"].copy()
    for lift in _emptyings(lifts).itertuples():
        between = halts[
            (halts["outing"] == lift.outing) & (halts["start_s"] > lift.last_s) & (halts["end_s"] < lift.time_s)
        ]
        between = between[between["end_s"] - between["start_s"] >= WEIGHING_S]
        if len(between) and not (between["kind"] == "tip").any():
            kinds[np.minimum(between["start_s"] - lift.last_s, lift.time_s - between["end_s"]).idxmax()] = "tip"
    return halts.assign(kind=kinds)


def _loads_of_tickets(work: DrivenWork, tickets: pd.DataFrame) -> pd.DataFrame:
    """A load was collected since the tip before its own, also if that one has no ticket."""
    tips = stays_of(work.halts, "tip")
    from_s = []
    for ticket in tickets.itertuples():
        earlier = tips["end_s"][(tips["outing"] == ticket.outing) & (tips["end_s"] < ticket.time_s - TICKET_LEEWAY_S)]
        from_s.append(earlier.max() if len(earlier) else work.outings[ticket.outing].times_s[0])
    return tickets[["outing", "stream", "weight"]].assign(from_s=from_s, to_s=tickets["time_s"]).reset_index(drop=True)


def _loads_of_lifts(work: DrivenWork) -> pd.DataFrame:
    """A load is the sum of its lifts, or else what the truck has gained from its first lift to its last."""
    lifts = work.lifts[(work.lifts["weight"] >= 0) | (work.lifts["gross"] > 0)]
    tips = stays_of(work.halts, "tip")
    rows = []
    for outing, of_outing in lifts.groupby("outing"):
        trips = np.searchsorted(tips["start_s"][tips["outing"] == outing].to_numpy(), of_outing["time_s"])
        for (_, stream), load in of_outing.groupby([trips, "stream"]):
            is_net = load["weight"].notna().any()
            weight = load["weight"].sum() if is_net else load["gross"].iloc[-1] - load["gross"].iloc[0]
            first_s = load["time_s"].iloc[0] + (-SHORTEST_S if is_net else 0.5)
            rows.append((outing, stream, weight, first_s, load["time_s"].iloc[-1] + 0.5))
    loads = pd.DataFrame(rows, columns=["outing", "stream", "weight", "from_s", "to_s"])
    return loads[loads["weight"] > 0].reset_index(drop=True)


def _warn_if_sparse(outings: list[Outing], progress: Progress) -> None:
    steps_s = np.concatenate([np.diff(outing.times_s) for outing in outings])
    if len(steps_s) and (usual_s := np.median(steps_s)) > 20:
        progress.warn(
            tr(
                "The positions are {time} apart, so shorter halts are not seen. To tell which points were served, "
                "export one every 15 s or less, or add the lifts.",
                time=hours_and_minutes(usual_s),
            )
        )
