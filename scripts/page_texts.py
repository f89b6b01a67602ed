"""Gather the texts that residents, crews and a council read, and put the shipped wording tables in their order.

A text that a table lacks gets an empty wording, which a test refuses.
"""

from __future__ import annotations

import ast
import csv

from scripts.catalogue_texts import ROOT, texts_in_code, texts_in_template
from waste_router.engine.base.code_words import REASONS
from waste_router.engine.base.declarations.outputs import UNSERVED, UNSERVED_STREETS
from waste_router.engine.base.declarations.service_outputs import EFFECT_KINDS, EFFECTS
from waste_router.engine.base.translating import WORDINGS, shipped_wording
from waste_router.engine.base.wording import WEEKDAY_NAMES, WEEKDAYS
from waste_router.engine.planners.week.outputs import AREAS

_SOURCES = {
    "engine/base": {
        "code_words": "USUAL_STREAM _BUILT_IN_NAMES _NUMBERED",
        "declarations/display_settings": "",
        "units": "",
        "wording": "",
    },
    "engine/collection/service": {
        "assumptions": "",
        "letters": "",
        "times": "describe_moves",
        "saving": "HOURS _AGAINST _ASSUMED _assumed",
    },
    "engine/publish/calendars": {
        "icalendar_files": "",
        "look_up_page": "",
        "publishing": "USUAL_HEADING",
        "spreadsheet": "",
        "year_pages": "",
    },
    "engine/publish/routes": {
        **dict.fromkeys(("colours", "directions", "driver_routes", "house_numbers", "phone_pages", "report_front"), ""),
        **dict.fromkeys(("residents", "stamps", "svg_map"), ""),
        "sheets": "_overview _stop_sheets _round_sheets _directions _timetable",
        "shift_map": "_legend_entry",
        "specs": "PublicMapSettings ShiftMapSettings",
    },
    "engine/tables/inputs": {"seasons": "_COUNTS"},
    "processing_algorithms": {
        "printing/public_map": "",
        "printing/sheet_layers": "",
        "printing/year_page": "",
        "publish/print_day_map": "lay_out",
        "publish/print_shift_map": "lay_out",
        "styles/shifts": "show_stops_by_shift",
        "styles/week": "",
    },
}
"""The modules, each with the definitions in it that are published. Empty is all."""
_TEMPLATES = ("look_up", "phone_index", "phone_route", "report", "report_map")
_FOR_THE_ANALYST = ("InputError", "progress.warn", "progress.note", "self.progress.warn")


def published_texts() -> list[str]:
    texts = [*WEEKDAY_NAMES, *WEEKDAYS, *EFFECT_KINDS.values(), *REASONS.values()]
    texts += [output.label for output in (AREAS, EFFECTS, UNSERVED, UNSERVED_STREETS)]
    for folder, modules in _SOURCES.items():
        for module, names in modules.items():
            tree = _WithoutMessages().visit(ast.parse((ROOT / folder / f"{module}.py").read_bytes()))
            parts = [node for node in ast.walk(tree) if _name_of(node) in names.split()] if names else [tree]
            for text in (text for part in parts for text in texts_in_code(part)):
                texts += [text] if isinstance(text, str) else text
    for name in _TEMPLATES:
        texts += texts_in_template(ROOT / "resources" / "templates" / f"{name}.html.jinja")
    return list(dict.fromkeys(texts))


def _name_of(node: ast.AST) -> str:
    return ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else getattr(node, "name", "")


class _WithoutMessages(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        return ast.Constant(None) if ast.unparse(node.func) in _FOR_THE_ANALYST else self.generic_visit(node)


if __name__ == "__main__":
    for path in sorted(WORDINGS.glob("*.csv")):
        known = shipped_wording(path.stem)
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            rows = [(text, known.get(text, "")) for text in published_texts()]
            csv.writer(file, lineterminator="\n").writerows([("English", path.stem), *rows])
        print(f"{path.name} lacks {sum(not wording for _, wording in rows)} of {len(rows)} texts.")
