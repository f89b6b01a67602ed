"""The edits that a driver asks for: another order, a note, a deadline, and a street to avoid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...collection.stretches import BACKWARD, FORWARD
from ...routing.budget import Budget
from .drafts import Draft
from .edits import Selection, across, check_route, chosen_pickups, planned_again
from .replanning import reorder
from .wishes import AVOID, DEADLINE, NOTE, Wish, avoided_by, granted, is_at

ORDER_BUDGET = Budget(seconds=1.0)


def find_best_order(draft: Draft, route_id: int, progress: Progress) -> Draft:
    check_route(draft, route_id)
    route = draft.routes[route_id]
    tried = draft.with_routes([route_id], [reorder(draft, route.crew, route.pickups, ORDER_BUDGET, progress)])
    if not tried.routes[route_id].rank < route.rank:
        raise InputError(tr("No better order was found for {route}.", route=route.crew))
    return tried


def set_order(draft: Draft, selection: Selection, line: shapely.Geometry, progress: Progress) -> Draft:
    """Serve some stops in the order in which a line passes them, where the first of them is served now.

    The stops of one street side stay together. They are turned round only if the truck may pass them either way.
    """
    if shapely.get_dimensions(line) != 1:
        raise InputError(tr("Draw a line that passes the selected stops in the order in which they are to be served."))
    if not (chosen := chosen_pickups(draft, selection)):
        raise InputError(tr("The selected stops are on no route. Move them to one first."))
    changed = {}
    for route_id, is_chosen in chosen.items():
        pickups = draft.routes[route_id].pickups
        rows = pickups[is_chosen]
        along = pd.Series(shapely.line_locate_point(line, rows["point"].to_numpy()), rows.index)
        keys = pd.DataFrame({"run": along.groupby(rows["stretch"]).transform("mean"), "stretch": rows["stretch"]})
        keys["along"] = along.where(rows["directions"] == FORWARD | BACKWARD, 0.0)
        rest = pickups[~is_chosen]
        first = rows.index[0]
        ordered = rows.loc[keys.sort_values(list(keys), kind="stable").index].assign(trip=rows.at[first, "trip"])
        changed[route_id] = pd.concat([rest[rest.index < first], ordered, rest[rest.index > first]])
    return planned_again(draft, changed, progress)


def set_note(draft: Draft, selection: Selection, text: str, progress: Progress) -> Draft:
    return _with_wishes(draft, _wishes_for(draft, selection, NOTE, text))


def set_deadline(draft: Draft, selection: Selection, text: str, progress: Progress) -> Draft:
    """A stop that would be late moves to the cheapest place in its route at which it is in time."""
    wishes = _wishes_for(draft, selection, DEADLINE, text)
    draft = _with_wishes(draft, wishes)
    concerned = {
        route_id: granted(route.pickups, wishes)
        for route_id, route in draft.routes.items()
        if any(is_at(wish, route.pickups).any() for wish in wishes)
    }
    draft = planned_again(draft, concerned, progress)
    late = {}
    for route_id in concerned:
        route = draft.routes[route_id]
        visits = route.drawing.visits
        is_late = (visits["late_s"][visits["kind"] == "collect"] > 0).to_numpy()
        if (is_moving := is_late & np.any([is_at(wish, route.pickups) for wish in wishes], axis=0)).any():
            late[route_id] = route.pickups.assign(trip=route.pickups["trip"].mask(is_moving))
    return planned_again(draft, late, progress)


def avoid_street(
    draft: Draft, shape: shapely.Geometry, route_id: int, trucks: dict[int, str], progress: Progress
) -> Draft:
    """Keep a route out of a street, except to collect there. With `trucks` by route, all routes of its truck keep out.

    A street that it avoids already is opened to it again.
    """
    check_route(draft, route_id)
    lines = draft.service_area.network.lines
    streets = lines[shapely.intersects(lines, across(draft, shape))]
    if not len(streets):
        raise InputError(tr("The line meets no street. Draw it across one."))
    truck = trucks.get(route_id, "")
    asked = [
        Wish(AVOID, middle, route="" if truck else str(route_id), truck=truck)
        for middle in shapely.line_interpolate_point(streets, 0.5, normalized=True)
    ]
    known = [wish for wish in draft.wishes if any(_is_same_street(wish, other) for other in asked)]
    wishes = tuple(wish for wish in draft.wishes if wish not in known) if known else (*draft.wishes, *asked)
    gone = {wish.geometry for wish in known}
    routes = {}
    for each in [other for other in draft.routes if trucks.get(other) == truck] if truck else [route_id]:
        crew = draft.routes[each].crew
        avoids = (*(spot for spot in crew.avoids if spot not in gone), *avoided_by(wishes, str(each), truck))
        routes[each] = replace(draft.routes[each], crew=replace(crew, avoids=tuple(dict.fromkeys(avoids))))
    draft = replace(draft, wishes=wishes, routes=draft.routes | routes)
    return planned_again(draft, {each: route.pickups for each, route in routes.items()}, progress)


def _is_same_street(one: Wish, other: Wish) -> bool:
    return one._replace(geometry=None) == other._replace(geometry=None) and one.geometry.distance(other.geometry) < 1


def _wishes_for(draft: Draft, selection: Selection, kind: str, text: str) -> list[Wish]:
    wishes = [
        Wish(kind, stop.point, stop.stop_id, stop.point_key, text.strip())
        for route_id, is_chosen in chosen_pickups(draft, selection).items()
        for stop in draft.routes[route_id].pickups[is_chosen].itertuples()
    ]
    if not wishes:
        raise InputError(tr("The selected stops are on no route. Move them to one first."))
    return list(dict.fromkeys(wishes))


def _with_wishes(draft: Draft, wishes: list[Wish]) -> Draft:
    """A wish takes the place of an earlier one of its kind at its point."""

    def subject(wish: Wish) -> tuple[object, ...]:
        return (wish.kind, wish.point_key) if wish.point_key else wish._replace(text="")

    replaced = set(map(subject, wishes))
    kept = [wish for wish in draft.wishes if subject(wish) not in replaced]
    return replace(draft, wishes=(*kept, *wishes), stops=granted(draft.stops, wishes))
