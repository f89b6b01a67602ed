"""Days and seasons are read as people type them."""

from datetime import date

import pytest
from babel import Locale
from hypothesis import given, settings
from hypothesis import strategies as st

from waste_router.engine.base.errors import InputError
from waste_router.engine.planners.week.day_patterns import even_patterns
from waste_router.engine.publish.calendars.collection_dates import Almanac
from waste_router.engine.publish.calendars.holiday_dates import Holiday
from waste_router.engine.publish.calendars.specs import HolidayRule
from waste_router.engine.tables.inputs.calendar_words import LANGUAGES
from waste_router.engine.tables.inputs.seasons import Season, read_season
from waste_router.engine.tables.inputs.weekdays import days_text, mask_of, read_days, without_week


def read(*texts, language=""):
    return [days_text(mask) for mask in read_days(dict.fromkeys(texts, "It"), language, "the language").values()]


SPELLINGS = {
    "Mon": [
        "Mon",
        "monday",
        "MONDAYS",
        " Mo. ",
        "M",
        "1",
        "Montag",
        "lundi",
        "maanantai",
        "понедельник",
        "월요일",
        "PAZARTESİ",
    ],
    "Thu": ["Thurs", "Th", "R", "every Thursday", "Thứ Năm", "الخميس", "יום חמישי", "Πέμπτη", "czwartek"],
    "Tue,Thu": ["TTh", "T/Th", "TR", "TuTh", "Di + Do", "вт, чт", "火・木", "毎週火曜日と木曜日", "SALI PERSEMBE"],
    "Tue,Fri": ["Tue/Fri", "Tues & Fri", "Tuesday and Friday", "mardi et vendredi", "2;5", "2.5", "Fri, Tue"],
    "Mon,Wed,Fri": [
        *(
            "MWF",
            "M-W-F",
            "Mon-Wed-Fri",
            "1,3,5",
            "135",
            "LUNES MIERCOLES VIERNES",
            "lunes, miércoles y viernes",
            "LXV",
        ),
        *(
            "2ª, 4ª e 6ª",
            "segunda-feira, quarta-feira e sexta-feira",
            "seg/qua/sex",
            "週一、三、五",
            "星期一三五",
            "月水金",
        ),
    ],
    "Mon,Tue,Wed,Thu,Fri": [
        "Mon-Fri",
        "M-F",
        "MTWTF",
        "Monday to Friday",
        "1-5",
        "weekdays",
        "Mo bis Fr",
        "de lunes a viernes",
    ],
    "Mon,Tue,Wed,Thu,Sun": [
        "Sun-Thu",
        "Sun \u2013 Thu",
        "not Fri/Sat",
        "!Fri,Sat",
        "-Fri, -Sat",
        "sauf vendredi et samedi",
    ],
}


@pytest.mark.parametrize("days", SPELLINGS)
def test_days_are_read_as_people_type_them(days):
    assert {text: read(text) for text in SPELLINGS[days]} == {text: [days] for text in SPELLINGS[days]}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_column_of_any_main_language_is_read_without_being_told_which(language):
    for width in ("wide", "abbreviated"):
        names = Locale(language).days["format"][width]
        if width == "wide" or min(map(len, names.values())) > 1:
            assert read(*(names[day] for day in range(7))) == ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("T", "Does it mean Tuesday or Thursday"),
        ("MWS", "Monday, Wednesday and Saturday or Monday, Wednesday and Sunday"),
        ("Di", r"Tuesday \(German\), .* or Sunday \(French\)\? .* or set the language"),
        ("0,2,4", "Is 0 Monday or Sunday"),
        *((text, "names no days") for text in ("tbd", "n/a", "8", "Mon-", "?", "none", "Mon 7am")),
    ],
)
def test_a_doubtful_name_gets_a_question(text, question):
    with pytest.raises(InputError, match=question):
        read(text)


def test_the_rest_of_a_column_or_the_given_language_settles_a_doubt():
    assert read("Di", "Mi") == ["Tue", "Wed"]
    assert read("Di", "Je") == ["Sun", "Thu"]
    assert read("Ma", language="nl") == ["Mon"]
    assert read("M", "X") == ["Tue", "Wed"]
    assert read("Monday", "martes") == ["Mon", "Tue"]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sets(st.integers(0, 6), min_size=1))
def test_the_days_of_a_result_are_read_back(days):
    assert read(text := days_text(mask_of(days))) == [text]


def test_a_week_may_follow_the_days():
    texts = ("Monday B", "Tue, week 2", "Wed-A", "M W F", "L M D", "Mon/Thu")
    assert [without_week(text)[1] for text in texts] == [2, 2, 1, 0, 0, 0]


def test_visits_are_spread_as_evenly_as_the_days_allow():
    assert sorted(map(days_text, even_patterns(2, 0b11111))) == ["Mon,Fri", "Mon,Thu", "Tue,Fri"]
    assert sorted(map(days_text, even_patterns(3, 0b111111))) == [
        "Mon,Thu,Sat",
        "Mon,Wed,Fri",
        "Mon,Wed,Sat",
        "Tue,Thu,Sat",
    ]
    assert even_patterns(3, 0b11) == ()


@pytest.mark.parametrize(
    "text",
    ["Apr-Nov", "April to November", "4-11", "1 Apr - 30 Nov", "04-01/11-30", "1.4.-30.11.", "abril a noviembre"],
)
def test_a_season_is_read_as_people_type_it(text):
    assert str(read_season(text, "")) == "1 Apr-30 Nov"


def test_a_season_may_run_over_the_new_year_and_have_several_parts():
    season = read_season("Dec 15 - Jan 10; June", "")
    days = [(12, 14), (12, 15), (1, 10), (1, 11), (6, 30)]
    assert [date(2027, *day) in season for day in days] == [False, True, True, False, True]
    assert read_season(str(season), "") == season
    for text in ("31 Feb-Mar", "3/4-5/6", "13-14", "2027-04-11"):
        with pytest.raises(InputError, match="no season"):
            read_season(text, "")


def test_a_week_from_sunday_to_thursday_slides_from_its_sunday_on():
    sunday = date(2027, 1, 10)
    almanac = Almanac(sunday, 2027, 1, mask_of([6, 0, 1, 2, 3]), {sunday: Holiday("", HolidayRule.SLIDE)})
    assert [next(almanac.collections(1, day, Season())).actual.day for day in (6, 0, 3)] == [11, 12, 15]
