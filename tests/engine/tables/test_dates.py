import math
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waste_router.engine.base.declarations.table_settings import DateOrder
from waste_router.engine.base.errors import InputError
from waste_router.engine.tables.inputs.dates import as_datetime, moments, stamp


def read(*texts, order=DateOrder.FROM_DATA):
    return [None if math.isnan(moment) else stamp(moment) for moment in moments(texts, order, "The column").values()]


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-14 18:00",
        "2025-03-14T18:00:00.000Z",
        "2025-03-14T18:00:00+02:00",
        "2025/03/14 18:00:00+02",
        "20250314T1800",
        "14.3.2025 18.00",
        "14. 3. 2025 18.00.00",
        "2025-03-14 18:00 CET",
        "14/03/25 18:00",
        "3/14/2025 6:00:00 PM",
        "14-Mar-25 18:00",
        "Friday, March 14th, 2025 6 pm",
        "45730.75",
        "1741975200",
        "1741975200000",
    ],
)
def test_a_moment_is_read_however_it_is_written(text):
    assert read(text) == ["2025-03-14 18:00"]


@pytest.mark.parametrize(
    "text", ["", "n/a", "2025-02-30", "2025-03-14 99:00", "1970-01-01", "14 Foo 2025", "12", "March 2025", "1 Jan"]
)
def test_what_is_no_date_is_not_taken_for_one(text):
    assert read(text) == [None]


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2090, 1, 1)), st.sampled_from(["%d/%m/%Y %X", "%m/%d/%y %I:%M:%S %p"])
)
def test_a_month_of_dates_shows_its_own_order(start, form):
    days = [start.replace(microsecond=0) + timedelta(days) for days in range(20)]
    found = moments([day.strftime(form) for day in days], DateOrder.FROM_DATA, "")
    assert [as_datetime(moment) for moment in found.values()] == days


def test_a_date_that_could_be_either_gets_a_message_unless_the_order_is_given():
    with pytest.raises(InputError, match=r'ambiguous: "03/04/2025".*DATE_ORDER'):
        read("03/03/2025", "03/04/2025")
    with pytest.raises(InputError, match='day first in "13/04/2025", and the month in "04/14/2025"'):
        read("13/04/2025", "04/14/2025")
    assert read("03/04/2025", order=DateOrder.DAY_FIRST) == ["2025-04-03 00:00"]
    assert read("03/04/2025", "13/04/2025", order=DateOrder.MONTH_FIRST) == ["2025-03-04 00:00", None]


def test_times_move_into_the_zone_that_most_are_in():
    assert (
        read("2025-03-14 06:00+01:00", "2025-03-15 06:00+01:00", "2025-03-16 06:00 GMT-03:30")[2] == "2025-03-16 10:30"
    )
