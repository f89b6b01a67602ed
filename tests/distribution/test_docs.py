import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["reference"](), "Run `make reference`."
