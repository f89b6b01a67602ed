"""The job `compareoptions`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.code_words import shown_name
from ...base.errors import InputError
from ...base.progress import SILENT, Progress
from ...base.translating import tr
from ...base.wording import all_of, file_stem, hours_and_minutes
from ...jobs.results import Result
from ...planners.week.streams import read_streams
from ...tables.inputs.fleet_table import read_fleet
from ...tables.inputs.layer import Layer
from .cases import Case, cases_of, check_variant_fields
from .money import moved_in_a_year, place_prices, year_costs
from .searches import Searches, rank
from .specs import OPTIONS, PLANS_FOLDER, SETS, MoneySettings, OptionSettings
from .variants import GROWTH, Variant, read_variants
from .verdicts import front_of_options, options_chart, verdict_lines, with_verdicts

FINALISTS = 3
"""So many of a variant's sets of places are searched in full, after one search of each."""
STARTS = 3
"""The plans from which each case goes on: its own best, that of the plan as given, and that of the cheapest other."""
SAME_AMOUNT = 0.02
LEAST_MARGIN_SHARE = 0.002
"""Of the routes' cost."""
SHORT_ROUTES_SHARE = 0.5
"""Of the shift."""


class Trial(NamedTuple):
    variant: Variant
    case: Case
    searches: Searches

    @property
    def plan(self) -> Result:
        return self.searches.best(self.case)

    @property
    def rank(self) -> tuple[float, float]:
        return rank(self.case, self.plan)


def trials_of(layers: Mapping[str, Layer], settings: OptionSettings, progress: Progress) -> list[list[Trial]]:
    """Return the trials of each variant. This refuses a bad table before any search."""
    variants = read_variants(layers, progress)
    check_variant_fields(layers, variants)
    known: list[Searches] = []
    by_variant = []
    for variant in variants:
        trials = []
        for case in cases_of(variant, layers, settings):
            progress.check()
            _check_tables(variant, case)
            new = Searches.of(case)
            known.append(searches := next((other for other in known if other.is_alike(new)), new))
            trials.append(Trial(variant, case, searches))
        _warn_of_idle_changes(trials[0], progress)
        by_variant.append(trials)
    return by_variant


def _check_tables(variant: Variant, case: Case) -> None:
    try:
        place_prices(case)
        read_fleet(case.layers.get("fleet"), case.settings, SILENT)
    except InputError as error:
        text = tr('After the changes of variant "{variant}": {text}', variant=variant.name, text=error)
        raise InputError(text if variant.changes else str(error)) from None


def search_count(by_variant: Sequence[Sequence[Trial]], settings: OptionSettings) -> int:
    """Return the most searches that a run takes."""
    finalist_count = sum(min(len(trials), FINALISTS) for trials in by_variant)
    return sum(map(len, by_variant)) + finalist_count * (settings.seeds - 1 + min(STARTS, finalist_count))


def compare_options(layers: Mapping[str, Layer], settings: OptionSettings, progress: Progress) -> Result:
    by_variant = trials_of(layers, settings, progress)
    count = search_count(by_variant, settings)
    progress.note(tr("This takes up to {count:,} searches.", count=count))
    shares = (progress.part(done / count, (done + 1) / count) for done in range(count))
    failures: dict[int, str] = {}
    finalists = [_finalists(trials, failures, shares, progress) for trials in by_variant]
    everyone = [trial for trials in finalists for trial in trials]
    for trial in everyone:
        progress.note(tr('Searching "{variant}" again, from other seeds.', variant=trial.variant.name))
        for done in range(1, settings.seeds):
            share = next(shares)
            if len(trial.searches.from_seeds) <= done:
                trial.searches.from_next_seed(share)
    _go_on_from_each_other(everyone, shares, progress)
    chosen = [min(trials, key=lambda trial: trial.rank) for trials in finalists]
    _pass_on_warnings(chosen, progress)

    files = [PLANS_FOLDER.main_file]
    files += [f"{file_stem(f'{number} {trial.variant.name}')}.gpkg" for number, trial in enumerate(chosen[1:], start=2)]
    table = with_verdicts(pd.DataFrame([_row(trial, chosen[0]) for trial in chosen]).assign(plan_file=files))
    _warn_of_other_amounts(chosen, table, progress)
    _warn_of_short_routes(chosen[0], progress)
    sets = pd.DataFrame([row for trials in by_variant if len(trials) > 1 for row in _set_rows(trials, failures)])
    lines = [
        *verdict_lines(table, settings),
        *(line for pair in zip(finalists, by_variant, strict=True) for line in _close_sets(*pair, settings)),
    ]
    lines += [line for trial in chosen[1:] for line in _consequences(trial, chosen[0])]
    numbers = {
        "VARIANT_COUNT": len(chosen) - 1,
        "YEAR_COST": float(table["year_cost"].iloc[0]),
        "YEAR_SAVING": -float(table["difference"][table["verdict"] == "cheaper"].to_numpy().min(initial=0.0)) + 0.0,
    }
    plans = {
        file: replace(trial.plan, layers=_layers(trial), record=_named(trial))
        for file, trial in zip(files, chosen, strict=True)
    }
    prices = pd.concat([place_prices(trial.case) for trial in chosen])
    progress.reach(1)
    return replace(
        Result.of([(OPTIONS, table), (SETS, sets)], numbers, lines),
        chart=options_chart(table, settings),
        front=front_of_options(table, lines, chosen[0].searches.job, prices, settings),
        plans=plans,
        contents=[[trial.variant.name, file] for trial, file in zip(chosen, files, strict=True)],
    )


def _finalists(
    trials: Sequence[Trial], failures: dict[int, str], shares: Iterator[Progress], progress: Progress
) -> list[Trial]:
    """Search each trial once. Of several sets of places, one that cannot be planned only drops out."""
    for trial in trials:
        name = trial.variant.name
        places = tr(" with {places}", places=all_of(trial.case.places)) if len(trials) > 1 else ""
        progress.note(tr('Planning "{variant}"{places}.', variant=name, places=places))
        share = next(shares)
        try:
            if not trial.searches.from_seeds:
                trial.searches.from_next_seed(share)
        except InputError as error:
            failures[id(trial.searches)] = str(error)
    if not (planned := [trial for trial in trials if trial.searches.from_seeds]):
        cause = failures[id(trials[0].searches)]
        raise InputError(tr('Variant "{variant}": {text}', variant=trials[0].variant.name, text=cause))
    return sorted(planned, key=lambda trial: trial.rank)[:FINALISTS]


def _go_on_from_each_other(trials: Sequence[Trial], shares: Iterator[Progress], progress: Progress) -> None:
    """All start from the plans of the seeds, so that the order of the variants does not count."""
    plans = {id(trial.searches): trial.plan for trial in sorted(trials, key=lambda trial: trial.rank)}
    for key, trial in {id(trial.searches): trial for trial in trials}.items():
        progress.note(tr('Searching "{variant}" again, from the best plans.', variant=trial.variant.name))
        for start in list(dict.fromkeys([key, id(trials[0].searches), *plans]))[:STARTS]:
            trial.searches.from_plan(plans[start], next(shares))


def _layers(trial: Trial) -> dict[str, Layer]:
    """Searches may be shared with a case whose places have other prices."""
    return {role: trial.case.layers[role] for role in trial.searches.layers}


def _named(trial: Trial) -> Any:
    record = trial.plan.record
    return record and replace(
        record.as_draft(), name=trial.variant.name, settings=record.settings | {"PLAN_NAME": trial.variant.name}
    )


def _margin(one: Trial, other: Trial) -> float:
    """A few searches may happen to agree."""
    scatters = sum(trial.searches.scatter(trial.case) for trial in (one, other))
    return max(scatters, LEAST_MARGIN_SHARE * other.plan.numbers["YEAR_COST"])


def _row(trial: Trial, given: Trial) -> dict[str, Any]:
    plan = trial.plan
    costs = year_costs(trial.case, plan)
    year = plan.tables["periods"].set_index("period").loc["year"]
    scatter = trial.searches.scatter(trial.case)
    return costs._asdict() | {
        "variant": trial.variant.name,
        "changes": "; ".join(change.text for change in trial.variant.changes) or None,
        "year_cost": costs.total,
        "scatter": scatter,
        # The same routes at other prices differ by no luck.
        "margin": 0.0 if trial.searches is given.searches else _margin(trial, given),
        "trucks": plan.numbers["TRUCKS_NEEDED"],
        "crews": plan.numbers["CREWS_NEEDED"],
        "distance_m": year["distance_m"],
        "co2_kg": year["co2_kg"],
        "amount": moved_in_a_year(plan, ("collect",)).sum(),
        "unserved": plan.numbers["UNSERVED_COUNT"],
        "changed": plan.numbers.get("CHANGED_COUNT")
        if len(trial.searches.from_seeds[0].tables.get("today", ()))
        else None,
        "open_places": ", ".join(trial.case.places),
    }


def _set_rows(trials: Sequence[Trial], failures: Mapping[int, str]) -> Iterator[dict[str, Any]]:
    for trial in sorted(trials, key=lambda trial: trial.rank if trial.searches.from_seeds else (np.inf, 0.0)):
        searches = trial.searches
        unserved, cost = trial.rank if searches.from_seeds else (None, None)
        yield {
            "variant": trial.variant.name,
            "open_places": ", ".join(trial.case.places),
            "year_cost": cost,
            "unserved": unserved,
            "searches": len(searches.from_seeds + searches.from_plans),
            "detail": failures.get(id(searches)),
        }


def _open(trial: Trial, trials: Sequence[Trial]) -> str:
    """Name its places, but not those that every set has, unless it has no others."""
    always = set.intersection(*(set(other.case.places) for other in trials))
    return all_of([name for name in trial.case.places if name not in always] or trial.case.places)


def _close_sets(finalists: Sequence[Trial], trials: Sequence[Trial], settings: OptionSettings) -> Iterator[str]:
    if len(finalists) < 2:
        return
    best, second = sorted(finalists, key=lambda trial: trial.rank)[:2]
    names = {"variant": best.variant.name, "best": _open(best, trials), "second": _open(second, trials)}
    more = second.rank[1] - best.rank[1]
    if second.rank[0] > best.rank[0]:
        yield tr('For "{variant}", it is best to open {best}. All other sets leave more stops out.', **names)
    elif more <= _margin(second, best):
        yield tr('For "{variant}", it is best to open {best}. No difference was found from {second}.', **names)
    else:
        yield tr(
            'For "{variant}", it is best to open {best}. The next best choice, {second}, costs {money} a year '
            "more than that.",
            money=settings.money_text(more),
            **names,
        )


def _consequences(trial: Trial, given: Trial) -> Iterator[str]:
    """Say what a council would not see in the cost."""
    if closed := [name for name in given.case.places if name not in trial.case.places]:
        yield tr('"{variant}" closes {places}.', variant=trial.variant.name, places=all_of(closed))
    before, after = (read_streams(each.case.layers.get("streams"), SILENT) for each in (given, trial))
    for was, now in zip(before, after, strict=False):
        if was.name == now.name and (
            now.every_weeks > was.every_weeks or 0 < now.visits_per_week < was.visits_per_week
        ):
            yield tr(
                'With "{variant}", {stream} waits longer, so each bin must hold more. Larger bins are not in its cost, '
                "unless you have added them.",
                variant=trial.variant.name,
                stream=shown_name(now.name),
            )


def _warn_of_short_routes(given: Trial, progress: Progress) -> None:
    """Then any variant with fewer routes saves their fixed costs, which fewer days would save too."""
    routes = given.plan.tables["routes"]
    is_short = routes["duration_s"].sum() < SHORT_ROUTES_SHARE * (routes["duration_s"] + routes["spare_s"]).sum()
    if is_short and routes["day"].nunique() > 1:
        progress.warn(
            tr(
                "As given, a route lasts {time} on average, and each is charged for a shift. Fewer working days may "
                "save more than any variant. Try a variant that changes {setting}.",
                time=hours_and_minutes(routes["duration_s"].mean()),
                setting=OptionSettings.title("days"),
            )
        )


def _warn_of_idle_changes(trial: Trial, progress: Progress) -> None:
    job = trial.searches.job
    of_planners = set(vars(OptionSettings())) - set(vars(MoneySettings())) - {"plan_kind"}
    for change in trial.variant.changes:
        if change.setting == GROWTH and 0 < abs(change.number(is_signed=True)) < 1:
            progress.warn(
                tr(
                    "{where}: the growth is taken as {value}%. For 15%, type 15.",
                    where=change.where,
                    value=change.value,
                )
            )
        if not change.of and change.setting in of_planners - job.input_names:
            progress.warn(
                tr(
                    '{where}: "{tool}" does not use {setting}, so the row changes nothing. Choose another {kind}.',
                    where=change.where,
                    tool=tr(job.title),
                    setting=OptionSettings.title(change.setting),
                    kind=OptionSettings.title("plan_kind"),
                )
            )


def _pass_on_warnings(trials: Sequence[Trial], progress: Progress) -> None:
    """Give each once, and name the variant if the plan as given does not have it."""
    said = set[str]()
    for trial in trials:
        for text in [text for text in dict.fromkeys(trial.searches.warnings) if text not in said]:
            said.add(text)
            progress.warn(
                text if trial is trials[0] else tr('Variant "{variant}": {text}', variant=trial.variant.name, text=text)
            )


def _warn_of_other_amounts(trials: Sequence[Trial], table: pd.DataFrame, progress: Progress) -> None:
    for trial, amount in zip(trials, table["amount"], strict=True):
        share = amount / (table["amount"].iloc[0] or np.nan) - 1
        if abs(share) > SAME_AMOUNT and all(change.setting != GROWTH for change in trial.variant.changes):
            progress.warn(
                tr(
                    'Variant "{variant}" collects {share:+.0f}% in a year against the plan as given. If that is not '
                    "meant, correct its amounts with a growth.",
                    variant=trial.variant.name,
                    share=100 * share,
                )
            )
