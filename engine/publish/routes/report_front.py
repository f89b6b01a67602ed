"""The pages of a plan's report that a council reads. Every figure is worked out from the plan's own tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import pandas as pd

from ...base.code_words import shown_name
from ...base.declarations.display_settings import DisplaySettings
from ...base.declarations.field_words import value_words
from ...base.declarations.service_outputs import (
    ASSUMPTIONS,
    EFFECT_KINDS,
    EFFECTS,
    NEW_DATES,
    PERIODS,
    PLAN_POINTS,
    TODAY,
)
from ...base.translating import formatted, tr, tr_plural
from ...base.wording import (
    WEEKDAYS,
    WEEKS_A_YEAR,
    all_of,
    counted,
    days_in_full,
    hours_and_minutes,
    rounded,
    sentences,
    signed,
)
from ...collection.service.effects import affected_count
from ...collection.service.periods import has_days, in_a_year, sums, usual_times
from ...collection.service.saving import HOURS, against, measures_of, measures_today, unknown_today
from ...collection.service.times import describe_moves
from ...collection.service.trucks import crews_needed
from ...jobs.front_page import Front, Grid, Tile
from ...jobs.results import Result

MOST_CHANGES_LISTED = 6


def front_of(result: Result, display: DisplaySettings) -> Front | None:
    """A result that is no plan, or has no routes, has none unless its job has made one."""
    if PERIODS.name not in result.tables or result.tables["routes"].empty:
        return result.front
    plan = _Plan(result, display)
    assumptions = result.tables[ASSUMPTIONS.name]
    return Front(
        list(plan.tiles()),
        [
            sentences(plan.saving_line(), plan.cause_line(), plan.trucks_line()),
            plan.affected_line(),
            plan.served_line(),
        ],
        plan.caution(),
        [plan.totals(), *plan.by_stream(), *plan.effects(), *plan.days(), *plan.days_beside_today()],
        assumptions["detail"].tolist(),
    )


class _Plan:
    def __init__(self, result: Result, display: DisplaySettings) -> None:
        self._result = result
        self._display = display
        self._routes = result.tables["routes"]
        self._points = result.tables[PLAN_POINTS.name]
        self._today = result.tables.get(TODAY.name)
        self._effects = result.tables.get(EFFECTS.name)
        self._year = measures_of(self._routes)
        self._before = None if self._today is None else measures_today(self._routes, self._today)
        self._is_earlier_plan = self._today is not None and (self._today["basis"] == "as_given").all()

    def tiles(self) -> Iterator[Tile]:
        money = self._display.money_text
        yield Tile(rounded(self._year["trucks"]), tr("Trucks to own"), self._beside("trucks", rounded))
        yield Tile(rounded(self._year["crews"]), tr("Crews on the busiest day"), self._beside("crews", rounded))
        yield Tile(money(self._year["cost"]), tr("Cost of a year"), self._beside("cost", money))
        if self._before is not None:
            saving = self._result.numbers["YEAR_SAVING"]
            share = tr("{share:.1f}% of the cost before", share=100 * abs(saving) / (self._before["cost"] or 1.0))
            yield Tile(
                money(abs(round(saving))),
                tr("Saved in a year") if round(saving) >= 0 else tr("Dearer in a year"),
                share,
            )
        if self._effects is not None and has_days(self._routes):
            count = int(self._effects["effect"].isin(NEW_DATES).sum())
            label = tr("Points that change day") if self._has_unknown_weeks else tr("Points that change day or week")
            yield Tile(formatted(count), label, self._share_of_points(count))
        elif self._effects is not None:
            count = affected_count(self._effects["effect"])
            yield Tile(formatted(count), tr("Points that are served otherwise"), self._share_of_points(count))

    def saving_line(self) -> str:
        if self._today is None and self._effects is not None:
            return tr("The changes below are against the plan that was in force.")
        if self._today is None and (moved := describe_moves(self._result.tables["visits"])):
            return sentences(tr("Today's routes were not given, so the plan states no saving."), moved)
        if self._today is None:
            return tr("Today's service was not given, so the plan states no saving, and does not say who is affected.")
        saving = round(self._result.numbers["YEAR_SAVING"])
        values = {"money": self._display.money_text(abs(saving)), "today": against(self._today)}
        if saving > 0:
            line = tr("The plan costs {money} a year less than {today}.", **values)
        elif saving < 0:
            line = tr("The plan costs {money} a year more than {today}.", **values)
        else:
            line = tr("The plan costs the same as {today}.", **values)
        if len(others := unknown_today(self._routes, self._today)):
            streams = all_of(map(shown_name, others["stream"].unique()))
            return sentences(
                line, tr("Today's routes of {streams} were not given, so no saving is counted there.", streams=streams)
            )
        if (self._today["basis"] == "planned_anew").all():
            return sentences(line, tr("Today's own routes were not given, so today's figures are an estimate."))
        return line

    def cause_line(self) -> str:
        """Say where the saving comes from, since a reader would put it down to the new dates."""
        if self._today is None:
            return ""
        before, after = (in_a_year(rows) / WEEKS_A_YEAR for rows in (self._today, self._compared_routes))
        return tr(
            "The difference comes from driving {routes} routes in an average week in place of {routes_before}, and "
            "{hours} "
            "in place of {hours_before}.",
            routes=rounded(after["routes"]),
            routes_before=rounded(before["routes"]),
            hours=HOURS.text(after["duration_s"]),
            hours_before=HOURS.text(before["duration_s"]),
        )

    def trucks_line(self) -> str:
        """A plan can be cheaper to run and need more trucks, or the other way round."""
        more = 0 if self._before is None else self._year["trucks"] - self._before["trucks"]
        if more > 0:
            return tr_plural(
                more,
                "But it needs {count:,} more truck, and what that costs to buy is not in these figures.",
                "But it needs {count:,} more trucks, and what they cost to buy is not in these figures.",
            )
        if more < 0:
            return tr_plural(
                -more,
                "It also needs {count:,} truck fewer, which is not counted as money.",
                "It also needs {count:,} trucks fewer, which is not counted as money.",
            )
        return ""

    def affected_line(self) -> str:
        if self._effects is None:
            return ""
        counts = self._effects["effect"].value_counts()
        dates = int(counts.reindex(NEW_DATES).sum())
        others = int(counts.reindex(["shift", "route", "time"]).sum())
        lines = [self._dates_line(dates)] if has_days(self._routes) else []
        if others:
            lines.append(
                tr_plural(
                    others,
                    "{count:,} point keeps its day, but the truck may come at another time.",
                    "{count:,} points keep their day, but the truck may come at another time.",
                )
            )
        if removed := int(counts.get("removed", 0)):
            lines.append(
                tr_plural(
                    removed,
                    "{count:,} point that was served is not in the plan.",
                    "{count:,} points that were served are not in the plan.",
                )
            )
        return sentences(*lines) or tr("Every point is served as before.")

    def _dates_line(self, count: int) -> str:
        if not count:
            line = (
                tr("No point gets another day.")
                if self._has_unknown_weeks
                else tr("No point gets another day or week.")
            )
        else:
            line = tr_plural(
                count,
                "{count:,} point gets new collection dates, and those who use it must be told.",
                "{count:,} points get new collection dates, and those who use them must be told.",
            )
        unknown = tr("Today's weeks were not given, so points may also change week without being counted here.")
        return sentences(line, unknown if self._has_unknown_weeks else "")

    def served_line(self) -> str:
        numbers = self._result.numbers
        left = int(self._points["reason"].notna().sum())
        if "SERVED_LENGTH_M" in numbers:
            distance = self._display.distance_text
            served = tr(
                "The plan leaves {left} of passes along the streets unserved.",
                left=distance(numbers["UNSERVED_LENGTH_M"]),
            )
            served = served if left else tr("The plan serves every street that was chosen.")
        elif left:
            served = tr(
                "The plan serves {served:,} of {points}. The others are listed below, each with the reason.",
                served=len(self._points) - left,
                points=counted(len(self._points), "collection point"),
            )
        else:
            served = tr_plural(
                len(self._points),
                "The plan serves its {count:,} collection point.",
                "The plan serves all {count:,} collection points.",
            )
        assumed = self._result.tables[ASSUMPTIONS.name]
        faults = int(numbers.get("FAULT_COUNT", 0))
        broken = tr_plural(faults, "It breaks a rule in {count:,} place.", "It breaks a rule in {count:,} places.")
        return sentences(served, *assumed["detail"][assumed["topic"] == "list"], broken if faults else "")

    def caution(self) -> str:
        has_examples = (self._result.tables[ASSUMPTIONS.name]["topic"] == "prices").any()
        return sentences(
            tr("Some of the prices are still examples, and not the town's own. The assumptions say which.")
            if has_examples
            else "",
            "" if self._display.currency else tr("No currency was named: costs are in that of the prices."),
        )

    def totals(self) -> Grid:
        display = self._display
        measures: dict[str, tuple[str, Callable[[float], str]]] = {
            "trucks": (tr("Trucks to own"), rounded),
            "crews": (tr("Crews on the busiest day"), rounded),
            "hours": (tr("Time on routes, in a year"), HOURS.text),
            "distance": (tr("Distance in a year"), display.unit("distance").text),
            "fuel": (tr("Fuel in a year"), display.unit("fuel").text),
            "co2": (tr("CO2 in a year"), lambda weight: display.unit("bulk").text(weight, 1)),
            "cost": (tr("Cost of a year"), display.money_text),
        }
        week = self._result.numbers
        note = tr(
            "An average week has {distance} and costs {cost}.",
            distance=display.distance_text(week["WEEKLY_DISTANCE_M"]),
            cost=display.money_text(week["WEEKLY_COST"]),
        )
        if self._before is None or self._today is None:
            rows = [[label, text_of(self._year[name])] for name, (label, text_of) in measures.items()]
            return Grid(tr("The plan in figures"), ["", tr("Plan")], rows, note)
        rows = [
            [label, *_compared(self._before[name], self._year[name], text_of)]
            for name, (label, text_of) in measures.items()
        ]
        basis = tr("The first column is {today}.", today=against(self._today))
        title = tr("The earlier plan beside this one") if self._is_earlier_plan else tr("Today beside the plan")
        return Grid(title, ["", self._before_heading, tr("Plan"), tr("Change")], rows, sentences(basis, note))

    def by_stream(self) -> Iterator[Grid]:
        if self._today is None or self._routes["stream"].nunique() < 2:
            return
        rows = []
        for stream, routes in self._routes.groupby("stream", sort=False):
            today = self._today[self._today["stream"] == stream]
            costs = (measures_of(today)["cost"] if len(today) else float("nan"), measures_of(routes)["cost"])
            rows.append([shown_name(stream), *_compared(*costs, self._display.money_text)])
        is_partial = len(self._compared_routes) < len(self._routes)
        note = tr("In today's totals above, a stream that is not known counts as in the plan.") if is_partial else ""
        yield Grid(tr("Cost of a year, by stream"), ["", self._before_heading, tr("Plan"), tr("Change")], rows, note)

    def effects(self) -> Iterator[Grid]:
        if self._effects is None or self._effects.empty:
            return
        rows = []
        for kind, words in EFFECT_KINDS.items():
            if len(points := self._effects[self._effects["effect"] == kind]):
                rows.append([tr(words), formatted(len(points)), formatted(len(points) / len(self._points), ".1%")])
        note = tr(
            'Each point is counted once, in the first row that applies. The layer "{layer}" lists them.',
            layer=tr(EFFECTS.label),
        )
        yield Grid(tr("Who is affected"), ["", tr("Points"), tr("Of all points")], rows, note)
        if len(moved := self._effects[self._effects["effect"].isin(NEW_DATES)]):
            counts = moved.groupby(["before", "after"]).size().nlargest(MOST_CHANGES_LISTED)
            rows = [
                [
                    tr("From {before} to {after}", before=value_words("before", old), after=value_words("after", new)),
                    formatted(count),
                ]
                for (old, new), count in counts.items()
            ]
            yield Grid(tr("The most common new dates"), ["", tr("Points")], rows)

    def days(self) -> Iterator[Grid]:
        if not has_days(self._routes):
            return
        display = self._display
        rows = []
        for day in [day for day in WEEKDAYS if day in set(self._routes["day"])]:
            routes = self._routes[self._routes["day"] == day]
            totals = sums(routes, usual_times(routes))
            figures = (
                rounded(totals["stops"]),
                hours_and_minutes(totals["duration_s"]),
                display.distance_text(totals["distance_m"]),
            )
            rows.append([days_in_full(day), formatted(crews_needed(routes)), *figures])
        header = ["", tr("Most crews"), tr("Visits"), tr("Time on routes"), tr("Distance")]
        yield Grid(tr("The plan's days, in an average week"), header, rows)

    def days_beside_today(self) -> Iterator[Grid]:
        if self._today is None or not has_days(self._today):
            return
        before, after = (
            (rows["duration_s"] * usual_times(rows)).groupby(rows["day"]).sum()
            for rows in (self._today, self._compared_routes)
        )
        rows = [
            [days_in_full(day), *_compared(before.get(day, 0.0), after.get(day, 0.0), hours_and_minutes)]
            for day in WEEKDAYS
            if day in before or day in after
        ]
        streams = all_of(map(shown_name, self._today["stream"].unique()))
        most = getattr(self._result.settings, "most_changes", 100)
        note = sentences(
            tr("Only the routes of {streams} are compared.", streams=streams)
            if len(self._compared_routes) < len(self._routes)
            else "",
            tr("At most {most:g}% of the points were allowed new dates.", most=most) if most < 100 else "",
        )
        yield Grid(tr("Time on routes, by day"), ["", self._before_heading, tr("Plan"), tr("Change")], rows, note)

    @property
    def _compared_routes(self) -> pd.DataFrame:
        """Those of the streams that today's routes are known for."""
        return (
            self._routes if self._today is None else self._routes.drop(unknown_today(self._routes, self._today).index)
        )

    @property
    def _before_heading(self) -> str:
        return tr("Before") if self._is_earlier_plan else tr("Today")

    @property
    def _has_unknown_weeks(self) -> bool:
        return bool((self._result.tables[ASSUMPTIONS.name]["topic"] == "weeks").any())

    def _beside(self, measure: str, text_of: Callable[[float], str]) -> str:
        if self._before is None or self._today is None or pd.isna(self._before[measure]):
            return ""
        if (self._today["basis"] == "planned_anew").all():
            return tr("Today, estimated: {figure}", figure=text_of(self._before[measure]))
        return f"{self._before_heading}: {text_of(self._before[measure])}"

    def _share_of_points(self, count: int) -> str:
        return tr("{share:.1f}% of {points:,}", share=100 * count / len(self._points), points=len(self._points))


def _compared(before: float, after: float, text_of: Callable[[float], str]) -> list[str]:
    if pd.isna(before):
        return [tr("not known"), text_of(after), ""]
    if text_of(before) == text_of(after):
        return [text_of(before), text_of(after), tr("none")]
    share = f" ({formatted(after / before - 1, '+.1%')})" if before else ""
    return [text_of(before), text_of(after), signed(after - before, text_of) + share]
