"""What the planner window says before a run that makes no single plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...base.progress import Progress
from ...base.translating import tr, tr_plural
from ...base.wording import counted
from ...jobs.findings import Finding, Weight
from ...planners.siting.left_out import nearest_candidates_m, warn_of_the_far
from ...planners.siting.planning import chooser_of, todays_sites
from ...planners.siting.specs import ExistingUse, SitingSettings
from ...planners.siting.town import read_town
from ...tables.inputs.layer import Layer
from ..options.comparing import search_count, trials_of
from ..options.specs import OptionSettings


def siting_findings(layers: Mapping[str, Layer], settings: SitingSettings, progress: Progress) -> Iterator[Finding]:
    town = read_town(layers, settings, progress)
    chooser = chooser_of(town, todays_sites(town, layers, progress), layers, progress)
    if settings.existing_use == ExistingUse.SCORE:
        return
    losses: list[str] = []
    warn_of_the_far(town, nearest_candidates_m(chooser, progress), progress.quietly().keeping_warnings(losses))
    yield from (Finding(Weight.LOSS, text, tr("Go there"), {"radius": None}) for text in losses)
    homes, places = counted(len(town.homes), "home"), counted(len(chooser.sites), "place")
    yield Finding(Weight.NOTE, tr("The sites for {homes} are chosen among {places}.", homes=homes, places=places))


def option_findings(layers: Mapping[str, Layer], settings: OptionSettings, progress: Progress) -> Iterator[Finding]:
    by_variant = trials_of(layers, settings, progress)
    yield Finding(
        Weight.NOTE,
        tr_plural(
            len(by_variant) - 1,
            '{count:,} variant is compared with the plan as given, by "{tool}". That takes up to {searches:,} '
            "searches.",
            '{count:,} variants are compared with the plan as given, by "{tool}". That takes up to {searches:,} '
            "searches.",
            tool=tr(by_variant[0][0].searches.job.title),
            searches=search_count(by_variant, settings),
        ),
    )
