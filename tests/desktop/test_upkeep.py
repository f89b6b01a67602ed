"""A plan's life in the real desktop."""

import openpyxl
import pytest
from desktops import desktop, with_plugin


@pytest.mark.thorough
def test_a_plan_is_adopted_updated_and_given_exceptions_and_all_is_there_after_quitting(tmp_path):
    with_plugin(tmp_path)
    first = desktop(tmp_path, "upkeep.py")
    assert first["found"] == "New points: 1. Points that are gone: 1."
    assert first["layers"][1] <= first["layers"][0] + 3
    (letters,) = (tmp_path / "office" / "changes").glob("*letters.xlsx")
    assert sorted(row[2] for row in openpyxl.load_workbook(letters).active.values) == [
        "Change",
        "Newly served",
        "No longer served",
    ]
    assert all(words in first["breakdown"] for words in ("Closed street: Roadworks", "Truck out: Gearbox.", "no truck"))
    assert first["afterwards"].partition(":")[2] == first["usual"].partition(":")[2]

    second = desktop(tmp_path, "upkeep.py")
    assert [(number, reason) for number, _, reason in second["editions"]] == [
        ("2 (in force)", "New homes"),
        ("1", "Council decision"),
    ]
    assert [name for name, *_ in second["exceptions"]] == ["Closed street: Roadworks", "Truck out: Gearbox"]
    assert second["desk"].startswith("New 1 (")
    assert "Next: " in second["desk"]
