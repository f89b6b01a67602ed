"""The manual's nightly job and its notebook run as they are written."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

from waste_router.engine.hosts.command.main import main

DOCS = Path(__file__).parents[3] / "docs"


def test_the_nightly_job_gives_each_due_bin_a_place_on_a_phone_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (_, once), (_, settings), (_, nightly) = re.findall(
        r"(?s)```(\w+)\n(.*?)```", (DOCS / "nightly.md").read_text("utf-8")
    )
    assert main(shlex.split(once)[1:]) == 0
    Path("town/routes.json").write_text(settings)
    for _night in range(2):
        assert [main(shlex.split(line)[1:]) for line in nightly.splitlines()] == [0, 0, 0, 0]
    due = int(re.search(r"Collect (\d+) of 90", capsys.readouterr().out)[1])
    pages = "".join(page.read_text("utf-8") for page in Path("town/pages").glob("route-*.html"))
    assert len(set(re.findall(r"B-\d{3}", pages))) == due > 0


@pytest.mark.thorough
def test_the_notebook_draws_its_routes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pyplot.switch_backend("agg")
    names = {}
    for cell in json.loads((DOCS / "examples" / "routes.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert (np.ptp(pyplot.imread("routes.png")[..., :3], axis=2) > 0.2).mean() > 0.01
    assert names["smaller"].tables["routes"]["trips"].sum() > names["routes"]["trips"].sum()
