"""A catalogue is written, filled in, compiled and used."""

import ast
import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po, write_po

from scripts.catalogue_texts import FOLDERS, ROOT
from scripts.write_translation import write_translation
from waste_router.engine.base.translating import Language, tr, use_language
from waste_router.engine.base.wording import counted

EMPTY = 'Layer "{layer}" has no features. Add some, or check its filter and selection.'
LINGUIST_FILE = """<?xml version="1.0" encoding="utf-8"?><TS version="2.1" language="pl"><context><name>x</name>
<message><source>Layer "{0}" has no features. Add some, or check its filter and selection.</source>
<translation>Warstwa {0} jest pusta.</translation></message>
<message><source>A text that is gone</source><translation>Stary tekst</translation></message></context></TS>"""


@pytest.fixture(autouse=True)
def back_to_english():
    yield
    use_language(Language())


def fill_in(path, translations):
    with path.open("rb") as stream:
        catalogue = read_po(stream)
    for text, translation in translations.items():
        catalogue[text].string = translation
    with path.open("wb") as stream:
        write_po(stream, catalogue)


def test_a_language_has_its_own_plurals_and_keeps_its_translations_when_it_is_updated(tmp_path):
    path = write_translation("pl", folder=tmp_path)
    fill_in(path, {"{count:,} stop": ("{count} punkt", "{count} punkty", "{count} punktów")})
    write_translation("pl", folder=tmp_path)
    use_language(Language("pl_PL", str(tmp_path)))
    assert [counted(count, "stop") for count in (1, 2, 5, 22)] == ["1 punkt", "2 punkty", "5 punktów", "22 punkty"]
    assert counted(2, "route") == "2 routes"
    fill_in(path, {EMPTY: "Warstwa {warstwa} jest pusta."})
    with pytest.raises(SystemExit, match="do not fit their texts:\nLayer"):
        write_translation("pl", folder=tmp_path)


def test_a_linguist_file_of_the_released_version_is_taken_over(tmp_path):
    (tmp_path / "old.ts").write_text(LINGUIST_FILE, encoding="utf-8")
    path = write_translation("pl", tmp_path / "old.ts", tmp_path)
    use_language(Language("pl", str(tmp_path)))
    assert tr(EMPTY, layer="{kosze}") == "Warstwa {kosze} jest pusta."
    assert "Stary tekst" in path.read_text(encoding="utf-8")


def calls_of(*functions):
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in functions:
                yield f"{Path(path).name}:{node.lineno}", node


def test_each_text_is_given_the_values_of_its_gaps_and_none_is_put_together_first():
    faults = []
    for place, call in calls_of("tr", "tr_plural"):
        is_plural = call.func.id == "tr_plural"
        texts = call.args[1:] if is_plural else call.args
        given = {keyword.arg for keyword in call.keywords} | ({"count"} if is_plural else set())
        written = "".join(text.value for text in texts if isinstance(text, ast.Constant))
        lacks_values = None not in given and set(re.findall(r"\{([a-z]\w*)", written)) - given
        if lacks_values or any(isinstance(text, ast.JoinedStr | ast.BinOp) for text in texts):
            faults.append(place)
    assert faults == []
