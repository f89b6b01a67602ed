import numpy as np
import pandas as pd
import pytest

from waste_router.engine.base.errors import InputError
from waste_router.engine.tables.inputs.clock_times import clock_s
from waste_router.engine.tables.inputs.layer import Layer
from waste_router.engine.tables.inputs.values import quantities


def read(*cells):
    layer = Layer("bins", pd.DataFrame({"kg": cells}, dtype=object), np.full(len(cells), None), "")
    return quantities(layer, "kg", [f"row {row + 1}" for row in range(len(cells))]).tolist()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,200", "3,5"], [1.2, 3.5]),
        (["\uff11\uff15\uff0e\uff15", "2"], [15.5, 2]),
        (["1,200", "3.5"], [1200, 3.5]),
        (["1.200", "3,5"], [1200, 3.5]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["1\u00a0200,5", "0,125", "1e3", 2.125], [1200.5, 0.125, 1000, 2.125]),
    ],
)
def test_decimal_mark_is_learnt_from_the_whole_column(cells, numbers):
    assert read(*cells) == numbers


@pytest.mark.parametrize("cell", ["inf", "nan", "12 kg", "1,2,3", "-0,5"])
def test_what_is_no_amount_is_named(cell):
    with pytest.raises(InputError, match="row 2 has"):
        read("1", cell)


@pytest.mark.parametrize(
    ("text", "hours"),
    [("1630", 16.5), ("16:30", 16.5), ("4:30 PM", 16.5), ("12:30 am", 0.5), ("24:30", 24.5), (730, 7.5), ("7", 7)],
)
def test_times_of_day_are_read_as_typed(text, hours):
    assert clock_s(text, "Start") == hours * 3600


@pytest.mark.parametrize("text", ["", "16:75", "13:00 PM", "7.5", "noon"])
def test_what_is_no_time_of_day_is_refused(text):
    with pytest.raises(InputError, match="not a time of day"):
        clock_s(text, "Start")
