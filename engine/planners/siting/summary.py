"""The sentences about a choice of sites."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ...base.translating import tr, tr_plural
from ...base.units import length_text
from ...base.wording import sentences
from ..shifts.settings import Walk
from .specs import SitingSettings


def describe_sites(figures: pd.DataFrame, numbers: Mapping[str, float], settings: SitingSettings) -> Iterator[str]:
    cases = {row["case"]: row for _, row in figures.iterrows()}
    if "chosen" in cases:
        yield _sites_line(cases["chosen"], settings)
        yield _bound_line(numbers, settings)
    if "today" in cases:
        yield tr("Today: {figures}", figures=_sites_line(cases["today"], settings))
    if {"chosen", "today"} <= cases.keys():
        kept = numbers["TODAY_SITES"] - numbers["GIVEN_UP_COUNT"]
        yield tr(
            "Of today's sites, {kept:,} stay and {gone:,} go. New sites: {new:,}.",
            kept=kept,
            gone=numbers["GIVEN_UP_COUNT"],
            new=numbers["SITES_USED"] - kept,
        )
        if numbers["SITES_USED"] < numbers["TODAY_SITES"]:
            yield tr(
                "The saving is an upper estimate: not every place will take a container, and today's may serve others "
                "than these homes."
            )
    if "chosen" in cases and numbers["UNSERVED_COUNT"]:
        yield tr("The layer of homes gives the reason for each that has no site. Their waste is in no site's amount.")
    is_straight = settings.walk == Walk.STRAIGHT
    yield tr("Walks are measured in a straight line.") if is_straight else tr("Walks are measured along the streets.")


def _sites_line(row: Any, settings: SitingSettings) -> str:
    homes = row["homes_within"] + row["homes_beyond"]
    served = tr_plural(
        int(row["sites"]),
        "{count:,} site serves {within:,.0f} of {homes:,.0f} homes.",
        "{count:,} sites serve {within:,.0f} of {homes:,.0f} homes.",
        within=row["homes_within"],
        homes=homes,
    )
    if settings.radius:
        served = tr_plural(
            int(row["sites"]),
            "{count:,} site serves {within:,.0f} of {homes:,.0f} homes within {radius}.",
            "{count:,} sites serve {within:,.0f} of {homes:,.0f} homes within {radius}.",
            within=row["homes_within"],
            homes=homes,
            radius=length_text(settings.radius),
        )
    if pd.isna(row["mean_walk_m"]):
        return served
    walks = tr(
        "The mean walk is {mean}, and the longest {longest}.",
        mean=length_text(row["mean_walk_m"]),
        longest=length_text(row["longest_walk_m"]),
    )
    if row["homes_beyond"]:
        walks = tr(
            "If the others walk to their nearest site, the mean walk of all is {mean}, and the longest {longest}.",
            mean=length_text(row["mean_walk_m"]),
            longest=length_text(row["longest_walk_m"]),
        )
    return sentences(served, walks)


def _bound_line(numbers: Mapping[str, float], settings: SitingSettings) -> str:
    needed = tr("No choice among these places has fewer than {bound:,.0f} sites.", bound=numbers["SITES_BOUND"])
    gap = numbers.get("GAP_PERCENT")
    if gap is None:
        return needed
    if not settings.most_sites and numbers["SITES_USED"] == numbers["SITES_BOUND"]:
        return tr("It is proven that no choice among these places has fewer sites.")
    if "GIVEN_UP_COUNT" in numbers and numbers["GIVEN_UP_COUNT"] and settings.move_percent:
        return sentences(
            "" if settings.most_sites else needed,
            tr("With the price of giving up sites, this one is within {gap:.1f}% of the best.", gap=gap),
        )
    if not settings.most_sites:
        more = 100 * (numbers["SITES_USED"] / numbers["SITES_BOUND"] - 1)
        return sentences(needed, tr("This one has {gap:.1f}% more.", gap=more))
    if gap < 1e-3:
        return tr("It is proven that no choice of so many among these places has shorter walks.")
    return tr("The walks are at most {gap:.1f}% longer than with the best choice of so many sites.", gap=gap)
