"""Put a haul, and the one by road alone, into the result that users get."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.charts import COLOURS, new_chart
from ...base.declarations.outputs import MANOEUVRES
from ...base.progress import Progress
from ...base.translating import marked, tr, tr_plural
from ...base.units import unit_of
from ...base.wording import all_of, capitalised, clock, counted, figure, some_of
from ...collection.manoeuvres import Piece, counts_of, on_the_way
from ...jobs.results import Result
from ...streets.network.turn_graph import Turn
from .faults import unmoved
from .links import AIMS, VEHICLE_COSTS
from .modes import Mode
from .outputs import FLOWS, MODES, PLACES, ROAD_FLOWS, TRAFFIC, UNMOVED
from .problem import HaulProblem
from .settings import HaulSettings

_AIM_NAMES = dict(zip(AIMS, (marked("cost"), marked("accident risk"), marked("CO2")), strict=True))


class Haul(NamedTuple):
    name: str
    links: pd.DataFrame
    problem: HaulProblem
    packs: np.ndarray
    """By link."""


def report_haul(
    places: pd.DataFrame, modes: Mapping[str, Mode], both: Haul, alone: Haul, settings: HaulSettings, progress: Progress
) -> Result:
    flows, road_flows = (_flows(haul, places, modes, settings.pack_amount) for haul in (both, alone))
    totals = pd.DataFrame([_totals(both, flows, places), _totals(alone, road_flows, places)])
    left = unmoved(places, both.problem, both.packs, settings)
    if len(left):
        listed = some_of(
            tr('{amount} at "{site}"', amount=figure(site.amount), site=site.name) for site in left.itertuples()
        )
        progress.warn(
            tr(
                'Some waste cannot be moved: {listed}. The layer "{unmoved}" gives the cure for each.',
                listed=listed,
                unmoved=tr(UNMOVED.label),
            )
        )
    sent, received = (flows.groupby(end)["amount"].sum().reindex(places.index) for end in ("origin", "target"))
    passing = places.assign(amount=sent.fillna(received).fillna(0.0), geometry=places["point"])

    plan = totals.iloc[0]
    names = {"MOVED_AMOUNT": "moved", "RAIL_AMOUNT": "by_rail", "UNMOVED_AMOUNT": "unmoved", "TOTAL_COST": "cost"}
    numbers = {key: float(plan[name]) for key, name in (names | {"RISK": "risk", "CO2_KG": "co2_kg"}).items()}
    summary = [*map(_describe, totals.itertuples()), _verdict(totals)]
    manoeuvres = [
        manoeuvre | {"route_id": flow.route_id} for flow in flows.itertuples() for manoeuvre in flow.manoeuvres
    ]
    tables = [
        (FLOWS, flows),
        (TRAFFIC, _traffic(flows, modes)),
        (ROAD_FLOWS, road_flows),
        (PLACES, passing),
        (UNMOVED, left),
        (MODES, totals),
        (MANOEUVRES, pd.DataFrame(manoeuvres)),
    ]
    return replace(Result.of(tables, numbers, summary), chart=_chart(totals))


def _flows(haul: Haul, places: pd.DataFrame, modes: Mapping[str, Mode], pack_amount: float) -> pd.DataFrame:
    """Return the links in use, with the costs of all their vehicles."""
    flows = haul.links.assign(packs=haul.packs, vehicles=haul.problem.vehicles(haul.packs))[haul.packs > 0].copy()
    origin, target, packs = (flows[name].to_numpy() for name in ("origin", "target", "packs"))
    by_rail = (flows["mode"] == "rail").to_numpy()

    # A site's part-full pack is the last to leave. At a station the packs mix.
    packed = pack_amount * flows.groupby("origin")["packs"].cumsum().to_numpy()
    amount = pack_amount * packs - np.maximum(packed - places["amount"].to_numpy()[origin], 0)
    brought = np.bincount(target[~by_rail], amount[~by_rail], len(places))
    flows["amount"] = np.where(by_rail, brought[origin] * packs / haul.problem.leaving(haul.packs)[origin], amount)

    # Packs that come early wait for their station to open.
    loaded_s = (flows["depart_s"] + flows["duration_s"] - flows["late_s"].clip(upper=0)).groupby(target).max()
    depart_s = flows["depart_s"].where(~by_rail, flows["origin"].map(loaded_s))
    flows[[*VEHICLE_COSTS, *AIMS]] = flows[[*VEHICLE_COSTS, *AIMS]].mul(flows["vehicles"], axis=0)
    flows["loading"] *= packs
    road = modes["road"]
    is_access_only = road.driving.access_only(road.network)
    manoeuvres = [
        list(on_the_way(road.network, is_access_only, pieces)) if mode == "road" else []
        for mode, pieces in zip(flows["mode"], flows["pieces"], strict=True)
    ]
    return flows.join(pd.DataFrame(map(counts_of, manoeuvres), index=flows.index)).assign(
        route_id=np.arange(1, len(flows) + 1),
        manoeuvres=manoeuvres,
        cost=flows["cost"] + flows["loading"],
        from_name=flows["origin"].map(places["name"]),
        to_name=flows["target"].map(places["name"]),
        depart=depart_s.map(clock),
        arrive=(depart_s + flows["duration_s"]).map(clock),
        geometry=[modes[mode].line(pieces) for mode, pieces in zip(flows["mode"], flows["pieces"], strict=True)],
    )


def _traffic(flows: pd.DataFrame, modes: Mapping[str, Mode]) -> pd.DataFrame:
    """Add the flows up on each segment, which is cut wherever one begins or ends."""
    passing = defaultdict(list)
    for flow in flows.itertuples():
        for segment, start_m, end_m, *_ in flow.pieces:
            passing[flow.mode, segment].append((start_m, end_m, flow.amount, flow.vehicles))
    rows = []
    for (mode, segment), pieces in passing.items():
        for start_m, end_m in pairwise(sorted({at_m for piece in pieces for at_m in piece[:2]})):
            if loads := [piece[2:] for piece in pieces if piece[0] <= start_m and end_m <= piece[1]]:
                rows.append(
                    (mode, *np.sum(loads, axis=0), modes[mode].line([Piece(segment, start_m, end_m, Turn.PLAIN)]))
                )
    return pd.DataFrame(rows, columns=["mode", "amount", "vehicles", "geometry"])


def _totals(haul: Haul, flows: pd.DataFrame, places: pd.DataFrame) -> dict[str, Any]:
    road, rail = (flows[flows["mode"] == mode] for mode in ("road", "rail"))
    return {name: flows[name].sum() for name in ("loading", *VEHICLE_COSTS, *AIMS)} | {
        "plan": haul.name,
        "moved": road["amount"].sum(),
        "by_rail": rail["amount"].sum(),
        "unmoved": round(places["amount"].sum() - road["amount"].sum(), 6) + 0.0,
        "trucks": road["vehicles"].sum(),
        "trains": rail["vehicles"].sum(),
        "truck_km": road["vehicles"] @ road["distance_m"] / 1000,
        "train_km": rail["vehicles"] @ rail["distance_m"] / 1000,
        "score": haul.problem.score(haul.packs),
    }


def _describe(row: Any) -> str:
    vehicles = counted(row.trucks, "truck")
    if row.trains:
        vehicles = all_of(
            [
                vehicles,
                tr_plural(
                    row.trains,
                    "{count:,} train ({by_rail} by rail)",
                    "{count:,} trains ({by_rail} by rail)",
                    by_rail=figure(row.by_rail),
                ),
            ]
        )
    return tr(
        "{plan}: {moved} moved by {vehicles}; cost {cost:,.0f}, risk {risk}, {co2} of CO2.",
        plan=capitalised(tr(row.plan)),
        moved=figure(row.moved),
        vehicles=vehicles,
        cost=row.cost,
        risk=figure(row.risk),
        co2=unit_of("weight").text(row.co2_kg),
    )


def _verdict(totals: pd.DataFrame) -> str:
    both = totals.iloc[0]
    alone = totals.iloc[1]
    if not np.isclose(both["moved"], alone["moved"]):
        return tr("The two move different amounts, so their costs and harm cannot be compared as they stand.")
    if not both["trains"]:
        return tr("No train is used: with these places, prices and weights, none does better than the trucks.")
    changes = (
        f"{tr(name)} {100 * (both[aim] / alone[aim] - 1):+.0f}%" for aim, name in _AIM_NAMES.items() if alone[aim]
    )
    return tr("Against road alone: {listed}.", listed=", ".join(changes))


def _chart(totals: pd.DataFrame) -> Any:
    chart, axes = new_chart(tr("Road and rail against road alone"), "", tr("Share of the larger (%)"))
    weight = unit_of("weight")
    totals = totals.assign(co2_kg=totals["co2_kg"] / weight.size)
    shares = 100 * totals[AIMS] / totals[AIMS].max().replace(0, 1)
    for row, offset, colour in ((0, -0.2, COLOURS[0]), (1, 0.2, COLOURS[1])):
        moved = tr("{moved} moved", moved=figure(totals["moved"][row]))
        label = f"{capitalised(tr(totals['plan'][row]))}\n{moved}"
        bars = axes.bar(np.arange(len(AIMS)) + offset, shares.loc[row], 0.38, color=colour, label=label)
        axes.bar_label(bars, [f"{value:,.0f}" if value >= 100 else figure(value) for value in totals.loc[row, AIMS]])
    axes.set_xticks(range(len(AIMS)), [tr("Cost"), tr("Accident risk"), f"CO2 ({tr(weight.name)})"])
    axes.grid(False, axis="x")
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return chart
