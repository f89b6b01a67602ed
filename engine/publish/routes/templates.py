"""The templates in `resources`. Whatever is put into one is escaped."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import jinja2

from ...base.translating import language_tag, tr
from ...base.wording import without_expressions

RESOURCES = Path(__file__).parents[3] / "resources"


@cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(RESOURCES),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    functions = {"tr": tr, "without_expressions": without_expressions, "language_tag": language_tag}
    return environment.get_template(name, globals=functions)
