"""Check a road layer for what keeps a truck from a street, and repair what can be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import networkx as nx
import osmnx
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.units import unit_of
from ...base.wording import counted
from ...jobs.results import Result, carrying
from ...streets.network.building import bans_of, streets_of
from ...streets.network.street_graph import graph_of
from ...streets.network.streets import StreetNetwork
from ...streets.roads.fields import UnknownCodes
from ...streets.roads.graph_edges import edge_attributes
from ...streets.roads.osm_layers import with_picked_fields
from ...streets.roads.reading import read_roads
from ...tables.inputs.layer import Layer
from ...tables.storage.own_files import MAKER
from .cut_offs import REACHED, CutOffs, find_cut_offs
from .gaps import find_gaps, joined
from .outputs import CUT_OFF, GRAPHML, PROBLEMS, REPAIRED
from .settings import CheckSettings, Repair

_COUNTS = ["stops", "unserved", "length_m"]


def check_network(layers: Mapping[str, Layer], settings: CheckSettings, progress: Progress) -> Result:
    return progress.wait_for(lambda: _check(layers, settings, progress))


def _check(layers: Mapping[str, Layer], settings: CheckSettings, progress: Progress) -> Result:
    roads, settings = with_picked_fields(layers["roads"], settings, progress)
    # What planning would warn of is this job's result.
    quiet = replace(progress, warn=lambda _text: None)
    unknown = list[UnknownCodes]()
    lines = read_roads(roads, settings, quiet, unknown=unknown).rename_axis("line").reset_index()

    def survey(road_table: pd.DataFrame, listener: Progress) -> tuple[StreetNetwork, CutOffs]:
        streets = streets_of(roads, road_table, settings, quiet)
        made = StreetNetwork(streets, banned=bans_of(streets, roads, layers.get("turn_bans"), settings, listener))
        return made, find_cut_offs(made, layers.get("stops"), layers.get("depots"), settings.max_snap)

    network, cut_offs = survey(lines, progress)
    progress.reach(0.4)
    gaps = _judged(
        find_gaps(network, cut_offs.group, settings.near_miss, settings.join_tolerance), network, cut_offs, settings
    )
    repairs = gaps[gaps["repaired"] == "yes"]
    repaired = joined(lines, network, repairs)
    progress.reach(0.6)
    mended, left = survey(repaired, replace(quiet, note=quiet.warn)) if len(repairs) else (network, cut_offs)

    parts = [cut_offs.table.rename_axis("group").reset_index(), gaps, _code_problems(roads, lines, unknown)]
    problems = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    problems = problems.sort_values(["stops", "length_m"], ascending=False, kind="stable", ignore_index=True)
    problems = problems.assign(problem_id=problems.index + 1).reindex(
        columns=[*(field.name for field in PROBLEMS.fields), "group", "geometry"]
    )
    problems["repaired"] = problems["repaired"].astype(object).where(problems["repaired"].notna(), "no")
    lost = pd.DataFrame({"group": cut_offs.group.astype(float), "geometry": network.lines})
    lost = lost.merge(problems[["group", "problem_id", "kind"]].astype({"group": float}))
    tables = [(PROBLEMS, problems), (CUT_OFF, lost), carrying(REPAIRED, repaired.set_index("feature"), layers["roads"])]
    numbers = {"PROBLEM_COUNT": len(problems), "CUT_OFF_COUNT": int(cut_offs.table["stops"].sum())}
    summary = _summary(problems, cut_offs, left, len(repairs), "stops" in layers)
    result = Result.of(tables, {**numbers, "REPAIR_COUNT": len(repairs)}, summary)
    progress.reach(1)
    return replace(result, files={GRAPHML.name: partial(_write_graphml, mended, roads.crs)})


def _judged(gaps: pd.DataFrame, network: StreetNetwork, cut_offs: CutOffs, settings: CheckSettings) -> pd.DataFrame:
    """Add to each gap its words, what it cuts off, and whether it is repaired: one join for each part is enough."""
    parts = nx.utils.UnionFind()
    rows = []
    names = network.streets["name"].to_numpy()
    counts = cut_offs.table[_COUNTS].to_numpy(dtype=float)
    for gap in gaps.itertuples():
        sides = {int(cut_offs.group[gap.first]), int(cut_offs.group[gap.second])}
        is_needed = len({parts[side] for side in sides}) == 2
        parts.union(*sides)
        lost = counts[sorted(sides - {REACHED}) if len(sides) == 2 else []].sum(axis=0)
        if gap.kind == "crossing":
            detail = tr("Two streets cross here without a junction, which is taken for a bridge.")
            cure = tr("If they meet, give both a vertex here. If it is a bridge, say so in the level field.")
        else:
            detail = tr("A street ends {gap} short of another.", gap=unit_of("step").text(gap.gap_m, 1))
            cure = tr(
                "If they meet, snap the end onto the other street, or raise {setting}.",
                setting=settings.title("join_tolerance"),
            )
        is_repaired = "yes" if is_needed or settings.repair == Repair.ALL else "no"
        rows.append([names[gap.first] or names[gap.second], detail, cure, is_repaired, *lost])
    return gaps.join(pd.DataFrame(rows, columns=["street", "detail", "cure", "repaired", *_COUNTS]))


def _code_problems(roads: Layer, lines: pd.DataFrame, unknown: list[UnknownCodes]) -> pd.DataFrame:
    first_lines = lines.drop_duplicates("feature")
    first_lines = first_lines.set_axis(roads.attributes.index[first_lines["feature"]])
    first_lines = first_lines[~first_lines.index.duplicated()]
    return pd.DataFrame(
        {
            "kind": "unknown_code",
            "street": first_lines.at[feature, "name"],
            "detail": tr(
                'Field "{field}" of feature {feature} is "{code}", which is taken as {taken_as}.',
                field=doubt.field,
                feature=feature,
                code=code,
                taken_as=doubt.taken_as,
            ),
            "cure": doubt.cure,
            "geometry": shapely.line_interpolate_point(first_lines.at[feature, "geometry"], 0.5, normalized=True),
        }
        | dict.fromkeys(_COUNTS, 0)
        for doubt in unknown
        for feature, code in doubt.codes.items()
        if feature in first_lines.index
    )


def _summary(problems: pd.DataFrame, before: CutOffs, after: CutOffs, repairs: int, has_stops: bool) -> list[str]:
    def cut_off(found: CutOffs) -> str:
        stops, unserved, length_m = found.table[_COUNTS].sum()
        length = unit_of("distance").text(length_m, 1)
        if not has_stops:
            return tr("{length} of street", length=length)
        return tr_plural(
            stops,
            "{length} of street with {count:,} collection point, {unserved:,.0f} of them near no other street",
            "{length} of street with {count:,} collection points, {unserved:,.0f} of them near no other street",
            length=length,
            unserved=unserved,
        )

    if problems.empty:
        return [tr("Found no problems.")]
    counts = Counter(problems["kind"])
    texts = {
        "island": counted(counts["island"], "island"),
        "trap": counted(counts["trap"], "one-way trap"),
        "near_miss": counted(counts["near_miss"], "near miss", "near misses"),
        "crossing": counted(counts["crossing"], "crossing without a junction", "crossings without a junction"),
        "unknown_code": counted(counts["unknown_code"], "unknown code"),
    }
    found = ", ".join(text for kind, text in texts.items() if counts[kind])
    lines = [tr("Found {found}.", found=found), tr("Cut off: {streets}.", streets=cut_off(before))]
    if repairs:
        lines.append(
            tr_plural(
                repairs,
                "With {count:,} join, the repaired copy leaves {streets}.",
                "With {count:,} joins, the repaired copy leaves {streets}.",
                streets=cut_off(after),
            )
        )
    return lines


def _write_graphml(network: StreetNetwork, crs: str, path: Path) -> None:
    graph = graph_of(network.streets, edge_attributes(network.streets), crs)
    graph.graph["created_with"] = MAKER
    osmnx.save_graphml(graph, path)
