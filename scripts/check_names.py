"""Refuse names that do not say what they hold. ruff has no rule for a list of names."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

VAGUE = {"own"}


def vague_names(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if (
            isinstance(node, ast.Name | ast.arg)
            and (name := getattr(node, "id", "") or getattr(node, "arg", "")) in VAGUE
        ):
            yield f"{path}:{node.lineno}: Name `{name}` for what it holds."


if __name__ == "__main__":
    found = [line for folder in sys.argv[1:] for path in Path(folder).rglob("*.py") for line in vague_names(path)]
    sys.exit("\n".join(found) or 0)
