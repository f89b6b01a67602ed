"""Write or update the Qt Linguist file of a language, such as `de` or `zh_TW`. Translations in it are kept."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from xml.sax.saxutils import escape

from waste_router.processing_algorithms.host.language import read_catalogue
from waste_router.resources import TRANSLATIONS

ROOT = Path(__file__).parents[1]
FOLDERS = ("engine", "processing_algorithms", "waste_router_plugin")
_IN_TEMPLATE = re.compile(r'\btr\("([^"]+)"\)')
_PROSE = re.compile(r"[A-Za-z}%][,.:)\"]? [\"(]?[a-z]{2}|[a-z]{2}[,:]? \"?\{|^[A-Z][a-z]+\b[^=_]*$")
_CODE = re.compile(r'"\w+" [=<>I]|[$@]\w|\w\(|[\\\n]')


def source_texts() -> list[str]:
    """Return every text in the code and the templates that users may read. An f-string's gaps are numbered."""
    texts: list[str] = []
    for path in sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        texts += _texts(ast.parse(path.read_text(encoding="utf-8")))
    for path in sorted((ROOT / "resources").rglob("*.jinja")):
        texts += _IN_TEMPLATE.findall(path.read_text(encoding="utf-8"))
    return list(dict.fromkeys(texts))


def _texts(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    text = _pattern(node)
    if _PROSE.search(text) and not _CODE.search(text):
        yield text
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "counted":
        singular, plural, *_ = [*map(_pattern, node.args[1:]), "", ""]
        yield from [f"1 {singular}", f"{{0}} {plural or singular + 's'}"] if singular else ()
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)):
            yield from _texts(child)


def _pattern(node: ast.AST) -> str:
    if isinstance(node, ast.JoinedStr):
        gaps = count()
        return "".join(
            _pattern(part) if isinstance(part, ast.Constant) else f"{{{next(gaps)}}}" for part in node.values
        )
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def write_translation(language: str, folder: Path = TRANSLATIONS) -> Path:
    path = folder / f"waste_router_{language}.ts"
    done, begun = (
        read_catalogue(path, with_unfinished=with_unfinished) if path.exists() else {}
        for with_unfinished in (False, True)
    )
    lines = ['<?xml version="1.0" encoding="utf-8"?>', f'<TS version="2.1" language="{language}" sourcelanguage="en">']
    lines.append("<context><name>WasteRouter</name>")
    for text in source_texts():
        state = "" if text in done else ' type="unfinished"'
        translation = f"<translation{state}>{escape(begun.get(text, ''))}</translation>"
        lines.append(f"<message><source>{escape(text)}</source>{translation}</message>")
    folder.mkdir(exist_ok=True)
    path.write_text("\n".join([*lines, "</context>", "</TS>", ""]), encoding="utf-8")
    return path


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    print(f"Wrote {write_translation(sys.argv[1])}.")
