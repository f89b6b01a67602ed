"""Gather every text that users may read, for a translator."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path

import jinja2.ext
from babel.messages import Catalog

from waste_router.engine.base.declarations.field_words import heading_text
from waste_router.engine.base.declarations.options import Choice, LayerOption
from waste_router.engine.base.declarations.outputs import UNSERVED_STREETS, FileOutput, Output
from waste_router.engine.base.declarations.table_columns import TABLE_COLUMNS
from waste_router.engine.base.wording import MONTH_NAMES, MONTHS, WEEKDAY_NAMES, WEEKDAYS, counted_forms
from waste_router.engine.hosts.catalogue import CATALOGUE
from waste_router.engine.jobs.spec import JobSpec
from waste_router.engine.review.plans.outputs import BARRIERS

ROOT = Path(__file__).parents[1]
FOLDERS = ("engine", "processing_algorithms", "waste_router_plugin")

Text = str | tuple[str, str]
"""One text, or its singular and its plural."""


def template_catalogue() -> Catalog:
    catalogue = Catalog(project="Waste Router", header_comment="", fuzzy=False)
    for path in sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        for text in texts_in_code(ast.parse(path.read_bytes())):
            _add(catalogue, text, path.relative_to(ROOT).as_posix())
    for path in sorted((ROOT / "resources").rglob("*.jinja")):
        for text in texts_in_template(path):
            _add(catalogue, text, path.relative_to(ROOT).as_posix())
    for name, entry in CATALOGUE.items():
        for text in _declared(entry.job):
            _add(catalogue, text, name)
        for field in (field for output in entry.job.outputs for field in output.fields):
            about = f"The heading of a column in a report: {field.help}"
            catalogue.add(heading_text(field.name), locations=[(name, 0)], auto_comments=[about])
    columns = [text for table in TABLE_COLUMNS.values() for column in table for text in (column.label, column.help)]
    for text in (*columns, BARRIERS.label, UNSERVED_STREETS.label, *WEEKDAY_NAMES, *WEEKDAYS, *MONTH_NAMES, *MONTHS):
        _add(catalogue, text, "declarations")
    return catalogue


def _add(catalogue: Catalog, text: Text, place: str) -> None:
    if text:
        catalogue.add(text, locations=[(place, 0)])


def texts_in_code(tree: ast.AST) -> Iterator[Text]:
    for call in [node for node in ast.walk(tree) if isinstance(node, ast.Call)]:
        function = getattr(call.func, "id", "")
        texts = [given.value for given in call.args if isinstance(given, ast.Constant) and isinstance(given.value, str)]
        if function in ("tr", "marked"):
            yield from texts
        elif function == "tr_plural" and texts:
            yield texts[0], texts[1]
        elif function == "counted" and texts:
            yield counted_forms(*texts)


def texts_in_template(path: Path) -> Iterator[str]:
    tree = jinja2.Environment(autoescape=True).parse(path.read_text(encoding="utf-8"))
    for _, _, texts in jinja2.ext.extract_from_ast(tree, ("tr",), babel_style=False):
        yield str(next(iter(texts or "")))


def _declared(job: JobSpec) -> Iterator[str]:
    yield from (job.title, *job.about, *job.numbers.values())
    parts: list[LayerOption | Output | FileOutput] = [*job.layers, *job.outputs, *job.all_files]
    for part in parts:
        yield from (part.label, part.help)
    for _, default, option in job.settings.declared():
        yield from (option.label, option.help)
        if isinstance(default, Choice):
            yield from (choice.label for choice in type(default))
