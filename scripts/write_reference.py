"""Write docs/reference.md from the declarations that the dialogs are made from."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from waste_router.engine.base.declarations.options import Choice
from waste_router.engine.base.declarations.outputs import CHART, REPORT, Output
from waste_router.engine.hosts.catalogue import CATALOGUE

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
TYPE_NAMES = {int: "integer", float: "real", str: "text"}


def _default(value: Any) -> str:
    if isinstance(value, Choice):
        return str(value.value)
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else f"{value:g}"


def _parameter_rows(job: Any) -> dict[str, str]:
    rows = {
        layer.name: f"{layer.label} | {'' if layer.optional else 'required'} | {layer.help}" for layer in job.layers
    }
    for name, default, option in job.settings.declared():
        choices = "".join(f"<br>{c.value}: {c.label}" for c in type(default)) if isinstance(default, Choice) else ""
        rows[name] = f"{option.label} | {_default(default)} | {option.help}{choices}"
    return {f"`{name.upper()}`": row for name, row in rows.items()}


def _lines() -> Iterator[str]:
    yield "# Algorithm reference\n\nWritten by `make reference`. A parameter means the same wherever its name appears."
    described: set[tuple[str, str]] = set()
    outputs: dict[str, Output] = {}
    # The main job comes first, since the others share most of its parameters.
    for job in sorted((entry.job for entry in CATALOGUE.values()), key=lambda job: job.name != "planroutes"):
        rows = _parameter_rows(job)
        yield f"\n## {job.title}: `wasterouter:{job.name}`\n\n{job.about[0]}\n"
        yield "| Parameter | In the dialog | Default | Meaning |\n|---|---|---|---|"
        yield from (f"| {name} | {row} |" for name, row in rows.items() if (name, row) not in described)
        if known := [name for name, row in rows.items() if (name, row) in described]:
            yield f"\nAs above: {', '.join(known)}."
        described |= set(rows.items())
        outputs |= {output.label: output for output in job.outputs}
        written = [f"`{output.name.upper()}` ({output.label})" for output in job.outputs]
        written += [f"`{file.name.upper()}` ({file.label})" for file in job.all_files if file.name != CHART.name]
        yield f"\nWrites {', '.join(written)}."
        yield from (f"`{file.name.upper()}`: {file.help}" for file in job.files)
        if job.chart:
            yield f"`CHART` is a PNG, SVG or PDF file. {job.chart}"
        if job.numbers:
            yield f"Returns {', '.join(f'`{name}`' for name in job.numbers)}."
    yield f"\n## Report\n\n`REPORT`: {REPORT.help}"
    yield "\n## Output layers"
    for output in outputs.values():
        yield f"\n### {output.label}\n\n{output.help}\n\n| Field | Type | Meaning |\n|---|---|---|"
        yield from (f"| `{field.name}` | {TYPE_NAMES[field.kind]} | {field.help} |" for field in output.fields)


def reference() -> str:
    return "\n".join(_lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
