"""The compiled steps of the annealing: each opens a site, closes one, or both, and is undone if it is too dear."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.jit.decorators import inlined, inner, kernel
from ...base.jit.rng import below, uniform
from .problem import NO_SITE, Lists

MOST_SITES_PASSED = 10
"""How many full sites are asked to pass a home on, to make room for another."""
TALLY = np.dtype([("change", "f8"), ("pressure", "f8"), ("open_count", "i8"), ("logged", "i8"), ("stamp", "i8")])
"""`change` is that of the step so far. `pressure` multiplies the losses."""
HOME = np.dtype([("site", "i4"), ("cost", "f8"), ("load", "f8"), ("loss", "f8")], align=True)
EARLIER = np.dtype([("home", "i4"), ("site", "i4"), ("cost", "f8")])
ARRIVAL = np.dtype([("stamp", "i8"), ("home", "i8"), ("cost", "f8"), ("next", "i8")])
"""For a site on a chain of homes that move on: who would come to it at what cost, and the next site to ask."""


class SiteArrays(NamedTuple):
    by_home: Lists
    by_site: Lists
    prices: np.ndarray
    is_fixed: np.ndarray
    neighbours: np.ndarray
    """[site, rank]: the nearest others."""
    capacity: float
    most_sites: float


class Siting(NamedTuple):
    homes: np.ndarray
    is_open: np.ndarray
    taken: np.ndarray
    """By site: its load."""
    log: np.ndarray
    """What the step has changed."""
    arrivals: np.ndarray
    tally: np.ndarray
    random: np.ndarray


@inlined
def _put(siting: Siting, home: int, site: int, cost: float) -> None:
    record = siting.homes[home]
    if record.site != NO_SITE:
        siting.taken[record.site] -= record.load
    if site != NO_SITE:
        siting.taken[site] += record.load
    record.site = site
    record.cost = cost


@inlined
def _send(siting: Siting, home: int, site: int, cost: float) -> None:
    record = siting.homes[home]
    tally = siting.tally[0]
    earlier = siting.log[tally.logged]
    earlier.home = home
    earlier.site = record.site
    earlier.cost = record.cost
    tally.logged += 1
    loss = tally.pressure * record.loss
    tally.change += (loss if site == NO_SITE else cost) - (loss if record.site == NO_SITE else record.cost)
    _put(siting, home, site, cost)


@inlined
def _has_room(data: SiteArrays, siting: Siting, site: int, home: int) -> bool:
    return siting.taken[site] + siting.homes[home].load <= data.capacity


@inlined
def _send_to_nearest(data: SiteArrays, siting: Siting, home: int) -> None:
    """That is the nearest open site with room. There may be none."""
    for link in range(data.by_home.first[home], data.by_home.first[home + 1]):
        site = data.by_home.other[link]
        if siting.is_open[site] and _has_room(data, siting, site, home):
            _send(siting, home, site, data.by_home.cost[link])
            return
    _send(siting, home, NO_SITE, 0.0)


@inner
def _make_room(data: SiteArrays, siting: Siting, newcomer: int) -> bool:
    """Serve a home by a chain of others, each of which moves on to a further site. The search is breadth first."""
    tally = siting.tally[0]
    tally.stamp += 1
    asked = last = NO_SITE
    home = newcomer
    at = passed = 0
    while True:
        for link in range(data.by_home.first[home], data.by_home.first[home + 1]):
            site = data.by_home.other[link]
            if not siting.is_open[site] or siting.arrivals[site].stamp == tally.stamp:
                continue
            arrival = siting.arrivals[site]
            arrival.stamp = tally.stamp
            arrival.home = home
            arrival.cost = data.by_home.cost[link]
            arrival.next = NO_SITE
            if _has_room(data, siting, site, home):
                while site != NO_SITE:
                    mover = siting.arrivals[site].home
                    left = siting.homes[mover].site
                    _send(siting, mover, site, siting.arrivals[site].cost)
                    site = left
                return True
            if last == NO_SITE:
                asked = site
                at = data.by_site.first[site + 1]
            else:
                siting.arrivals[last].next = site
            last = site
        home = NO_SITE
        while home == NO_SITE:
            if asked == NO_SITE or passed == MOST_SITES_PASSED:
                return False
            if at == data.by_site.first[asked]:
                asked = siting.arrivals[asked].next
                at = data.by_site.first[asked + 1]
                passed += 1
                continue
            at -= 1
            record = siting.homes[data.by_site.other[at]]
            coming = siting.homes[siting.arrivals[asked].home].load
            if record.site == asked and siting.taken[asked] - record.load + coming <= data.capacity:
                home = data.by_site.other[at]


@inlined
def _switch(data: SiteArrays, siting: Siting, site: int) -> None:
    if site != NO_SITE:
        sign = -1 if siting.is_open[site] else 1
        siting.is_open[site] = sign > 0
        siting.tally[0].open_count += sign
        siting.tally[0].change += sign * data.prices[site]


@inlined
def _serve_the_rest(data: SiteArrays, siting: Siting, allowed: float) -> None:
    """Make room for the homes that the step has left without a site, while it may still be worth taking."""
    tally = siting.tally[0]
    count = tally.logged
    hope = tally.change
    for entry in range(count):
        record = siting.homes[siting.log[entry].home]
        hope -= tally.pressure * record.loss if record.site == NO_SITE else 0.0
    for entry in range(count):
        home = siting.log[entry].home
        if hope > allowed or tally.logged + MOST_SITES_PASSED + 1 >= len(siting.log):
            return
        if siting.homes[home].site == NO_SITE:
            before = tally.change
            _make_room(data, siting, home)
            hope += tally.change - before + tally.pressure * siting.homes[home].loss


@inlined
def _undo(siting: Siting) -> None:
    for entry in range(siting.tally[0].logged - 1, -1, -1):
        earlier = siting.log[entry]
        _put(siting, earlier.home, earlier.site, earlier.cost)


@inner
def _try_sites(data: SiteArrays, siting: Siting, opened: int, closed: int, allowed: float) -> None:
    """Open one site and close another. Either may be none."""
    _switch(data, siting, opened)
    _switch(data, siting, closed)
    if closed != NO_SITE:
        for link in range(data.by_site.first[closed], data.by_site.first[closed + 1]):
            if siting.homes[data.by_site.other[link]].site == closed:
                _send_to_nearest(data, siting, data.by_site.other[link])
    if opened != NO_SITE:
        for link in range(data.by_site.first[opened], data.by_site.first[opened + 1]):
            home = data.by_site.other[link]
            gains = siting.homes[home].site == NO_SITE or data.by_site.cost[link] < siting.homes[home].cost
            if gains and _has_room(data, siting, opened, home):
                _send(siting, home, opened, data.by_site.cost[link])
    if data.capacity < math.inf:
        _serve_the_rest(data, siting, allowed)
    if siting.tally[0].change > allowed:
        _undo(siting)
        _switch(data, siting, opened)
        _switch(data, siting, closed)


@inner
def _try_home(data: SiteArrays, siting: Siting, home: int, allowed: float) -> None:
    """Send a home to another of its open sites. If that is full, one of the homes there gives way."""
    site = NO_SITE
    cost = 0.0
    for link in range(data.by_home.first[home], data.by_home.first[home + 1]):
        if siting.is_open[data.by_home.other[link]] and data.by_home.other[link] != siting.homes[home].site:
            site = data.by_home.other[link]
            cost = data.by_home.cost[link]
            if uniform(siting.random) < 0.7:
                break
    if site == NO_SITE:
        return
    _send(siting, home, site, cost)
    first = data.by_site.first[site]
    count = data.by_site.first[site + 1] - first
    start = below(siting.random, count)
    for turn in range(count):
        other = data.by_site.other[first + (start + turn) % count]
        if siting.taken[site] <= data.capacity:
            break
        if other != home and siting.homes[other].site == site:
            _send(siting, other, NO_SITE, 0.0)
            _send_to_nearest(data, siting, other)
    _serve_the_rest(data, siting, allowed)
    if siting.tally[0].change > allowed:
        _undo(siting)


@inlined
def _drawn(lists: Lists, owner: int, random: np.ndarray, power: int) -> int:
    """Draw from a list. With a power above 1, those at its head are likelier."""
    first = lists.first[owner]
    return lists.other[first + int(uniform(random) ** power * (lists.first[owner + 1] - first))]


@inlined
def _step(data: SiteArrays, siting: Siting, home: int, allowed: float) -> None:
    random = siting.random
    site = siting.homes[home].site
    kind = uniform(random)
    if data.capacity < math.inf and uniform(random) < 0.5:
        if site != NO_SITE or not _make_room(data, siting, home):
            _try_home(data, siting, home, allowed)
        return
    opened = _drawn(data.by_home, home, random, 1 if site == NO_SITE else 2)
    closed = site
    if site == NO_SITE:
        closed = siting.homes[_drawn(data.by_site, opened, random, 1)].site if kind < 0.6 else NO_SITE
    elif kind < 0.5:
        opened = data.neighbours[site, below(random, data.neighbours.shape[1])]
    elif kind < 0.6:
        opened = NO_SITE
    elif kind < 0.7:
        closed = NO_SITE
    if closed == NO_SITE and siting.tally[0].open_count >= data.most_sites:
        closed = siting.homes[below(random, len(siting.homes))].site
        if closed == NO_SITE:
            return
    if (opened == NO_SITE or not siting.is_open[opened]) and (closed == NO_SITE or not data.is_fixed[closed]):
        _try_sites(data, siting, opened, closed, allowed)


@kernel
def anneal(data: SiteArrays, siting: Siting, steps: int, temperature: float) -> None:
    """Take some steps, each from one home. They go through the homes in turn, which keeps their data in the cache."""
    home = below(siting.random, len(siting.homes))
    for _ in range(steps):
        home = home + 1 if home + 1 < len(siting.homes) else 0
        siting.tally[0].change = 0.0
        siting.tally[0].logged = 0
        _step(data, siting, home, -temperature * math.log(1.0 - uniform(siting.random)))


@kernel
def complete(data: SiteArrays, siting: Siting) -> None:
    """Serve each home that has no site, if need be from the further site that takes most such homes."""
    for home in range(len(siting.homes)):
        siting.tally[0].logged = 0
        if siting.homes[home].site != NO_SITE or _make_room(data, siting, home):
            continue
        best = NO_SITE
        most = 0
        for link in range(data.by_home.first[home], data.by_home.first[home + 1]):
            site = data.by_home.other[link]
            waiting = 0
            for at in range(data.by_site.first[site], data.by_site.first[site + 1]):
                waiting += siting.homes[data.by_site.other[at]].site == NO_SITE
            if waiting > most and not siting.is_open[site]:
                best = site
                most = waiting
        if best != NO_SITE and siting.tally[0].open_count < data.most_sites:
            _switch(data, siting, best)
            _make_room(data, siting, home)
