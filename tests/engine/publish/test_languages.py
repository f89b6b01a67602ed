"""`LANGUAGE`, `PAPER` and the wording table."""

import pytest
from calendars import PAGE, publish, week_on
from capitals import texts_of_page
from openpyxl import load_workbook
from towns import run, table
from weeks import Town

from scripts.page_texts import published_texts
from waste_router.engine import InputError
from waste_router.engine.base.translating import Language, gaps_in, shipped_wording, use_language


@pytest.mark.parametrize("code", ["de", "es", "fr", "pt", "vi", "zh_TW"])
def test_a_shipped_language_has_every_published_text_with_its_gaps(code):
    wording = shipped_wording(code)
    assert list(wording) == published_texts(), "Run python -m scripts.page_texts, and fill in what is empty."
    assert [text for text in wording if gaps_in(text) != gaps_in(wording[text])] == []


@pytest.fixture(scope="module")
def week():
    return week_on(["Mon"])


def report_of(tmp_path, **parameters):
    path = tmp_path / "report.html"
    planned = run("planroutes", ITERATIONS=100, REPORT=str(path), **Town(2).inputs(), **parameters)
    return planned, path.read_text(encoding="utf-8")


def test_the_report_has_the_councils_language_and_numbers_and_the_log_stays_the_analysts(tmp_path):
    planned, page = report_of(tmp_path, LANGUAGE="de", CURRENCY="EUR")
    assert '<html lang="de">' in page
    assert f"{planned.results['WEEKLY_COST'] * 52:,.0f} EUR".replace(",", ".") in page
    # Only the first run of all says that it compiles.
    in_english = report_of(tmp_path, CURRENCY="EUR")[0].log.notes
    assert [note for note in planned.log.notes if note in in_english] == in_english


def test_no_english_is_left_before_the_analysts_part_of_a_chinese_report(tmp_path):
    page = report_of(tmp_path, LANGUAGE="zh-Hant", PLAN_NAME="甲")[1].partition('<h1 class="end">')[0]
    words = {word for text in texts_of_page(page) for word in text.replace("Waste Router", "").split()}
    assert [word for word in words if sum("a" <= sign <= "z" for sign in word) > 2] == []


@pytest.mark.parametrize(
    ("of_qgis", "parameters", "tag", "paper", "time"),
    [
        ("en", {}, "en", "210.0mm", "06:00"),
        ("en_US", {}, "en-US", "215.9mm", "6:00\u202fAM"),
        ("en_US", {"LANGUAGE": "es"}, "es", "215.9mm", "6:00\u202fa.m."),
        ("en_US", {"LANGUAGE": "German", "PAPER": 1}, "de", "210.0mm", "06:00"),
        ("fi_FI", {}, "en-FI", "210.0mm", "6.00"),
        ("zh_TW", {}, "zh-TW", "210.0mm", "6:00"),
    ],
)
def test_the_defaults_follow_the_locale_of_qgis(of_qgis, parameters, tag, paper, time, tmp_path):
    use_language(Language(of_qgis))
    try:
        page = report_of(tmp_path, SHIFT_START="06:00", **parameters)[1]
    finally:
        use_language(Language())
    assert f'<html lang="{tag}">' in page
    assert f"size: {paper}" in page
    assert f"{time}-".replace("\u202f", " ") in page.replace("\u202f", " ").replace("\xa0", " ")


def test_a_town_changes_the_list_of_texts_and_gets_its_own_wording_and_names(week, tmp_path):
    listed = tmp_path / "texts.xlsx"
    publish(week, tmp_path, LANGUAGE="en, de", HEADING="Our town", WORDING_LIST=str(listed))
    workbook = load_workbook(listed)
    rows = {row[0].value: row for row in workbook.active.iter_rows()}
    assert [cell.value for cell in rows["Monday"]] == ["Monday", "Monday", "Montag"]
    rows["Our town"][2].value = "Unsere Stadt"
    rows["waste"][1].value = "rubbish"
    rows["Calendar {name}"][2].value = "Tour {name}"
    workbook.save(listed)
    publish(week, tmp_path, LANGUAGE="en, de", HEADING="Our town", WORDING=str(listed))
    page = (tmp_path / PAGE).read_text(encoding="utf-8")
    assert all(
        f'"{text}"' in page for text in ("Our town", "Unsere Stadt", "rubbish", "Tour {name}", "Calendar {name}")
    )


def test_a_wording_table_can_bring_a_language_that_is_not_shipped(week, tmp_path):
    publish(week, tmp_path, LANGUAGE="fi", WORDING=table("words", English=["today"], fi=["Tänään"]))
    assert '"today":"Tänään"' in (tmp_path / PAGE).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"LANGUAGE": "Elvish"}, r'\(LANGUAGE\) has "Elvish", which is no language'),
        ({"LANGUAGE": "de, fi"}, 'no wording in Finnish.*add a column "fi"'),
        ({"WORDING": {"text": ["Today"], "de": ["Heute"]}}, 'has no column "English"'),
        ({"WORDING": {"English": ["about {time}"], "de": ["um {Zeit}"]}}, 'row 1, column "de" is "um {Zeit}". Keep'),
        ({"WORDING": {"English": ["Today", "Today"], "de": ["Heute", "Jetzt"]}}, "row 2.* second wording"),
    ],
)
def test_a_bad_language_or_wording_is_named(week, parameters, message, tmp_path):
    parameters = {key: table("words", **value) if key == "WORDING" else value for key, value in parameters.items()}
    with pytest.raises(InputError, match=message):
        publish(week, tmp_path, **parameters)
