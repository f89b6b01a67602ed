"""The texts that each shipped catalogue must have: the planner window, the panel, the menu and the tools' names.

Run it to see which of them a language lacks.
"""

from __future__ import annotations

import sys

from babel.messages import Catalog, Message
from babel.messages.pofile import read_po

from scripts.catalogue_texts import template_catalogue
from scripts.write_translation import TRANSLATIONS
from waste_router.engine.base.declarations.options import Choice
from waste_router.engine.base.declarations.table_columns import TABLE_COLUMNS
from waste_router.engine.base.translating import DOMAIN
from waste_router.engine.base.wording import MONTH_NAMES, MONTHS, WEEKDAY_NAMES, WEEKDAYS
from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.waste_router_plugin.planner.kinds import KINDS

_SOURCES = (
    "waste_router_plugin/",
    "processing_algorithms/host/packages.py",
    "engine/base/code_words.py",
    "engine/base/declarations/headings.py",
    "engine/base/typed_units.py",
    "engine/base/units.py",
    "engine/base/wording.py",
    "engine/collection/manoeuvres.py",
    "engine/collection/service/effects.py",
    "engine/collection/service/periods.py",
    "engine/collection/service/saving.py",
    "engine/collection/service/trucks.py",
    "engine/collection/stop_snapping.py",
    "engine/collection/summary.py",
    "engine/collection/unserved.py",
    "engine/hosts/catalogue.py",
    "engine/planners/shifts/planning.py",
    "engine/planners/shifts/walk_report.py",
    "engine/planners/siting/summary.py",
    "engine/planners/week/reporting.py",
    "engine/planners/week/week_tables.py",
    "engine/review/comparing/differences.py",
    "engine/review/comparing/side_by_side.py",
    "engine/review/plans/editor.py",
    "engine/review/upkeep/one_date.py",
    "engine/review/upkeep/specs.py",
    "engine/review/upkeep/updating.py",
    "engine/streets/network/causes.py",
    "processing_algorithms/layers/day_groups.py",
    "engine/review/advice/",
)


def interface_messages() -> list[Message]:
    declared = {entry.job.title for entry in CATALOGUE.values()} | {*WEEKDAY_NAMES, *WEEKDAYS, *MONTH_NAMES, *MONTHS}
    declared |= {column.label for table in TABLE_COLUMNS.values() for column in table}
    for kind in KINDS.values():
        options = {name: option for name, (_, option) in kind.settings.items()} | kind.layers
        declared |= {part.label for part in (*options.values(), *kind.job.outputs)}
        declared |= {option.help for name, option in options.items() if name not in kind.further_rules}
        choices = [type(default) for default, _ in kind.settings.values() if isinstance(default, Choice)]
        declared |= {choice.label for kinds in choices for choice in kinds}
    return [
        message
        for message in template_catalogue()
        if message.id and (message.id in declared or any(place.startswith(_SOURCES) for place, _ in message.locations))
    ]


def shipped_catalogue(language: str) -> Catalog:
    with (TRANSLATIONS / language / "LC_MESSAGES" / f"{DOMAIN}.po").open("rb") as stream:
        return read_po(stream, language)


def lacking_in(catalogue: Catalog, messages: list[Message]) -> list[object]:
    def is_translated(found: Message | None) -> bool:
        return bool(found and found.string and all(found.string) and not found.fuzzy)

    return [message.id for message in messages if not is_translated(catalogue.get(message.id))]


if __name__ == "__main__":
    print(*lacking_in(shipped_catalogue(sys.argv[1]), interface_messages()), sep="\n")
