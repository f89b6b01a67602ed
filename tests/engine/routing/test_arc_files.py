"""`waste-router solve` on arc routing files. The best costs are worked out by hand."""

import random
from pathlib import Path

import pytest

from waste_router.benchmarks.arc_check import recosted
from waste_router.engine.hosts.command.main import main
from waste_router.engine.routing import arc_files, regions

BARE = "4\n4\n0 1 2 1\n1 2 3 1\n2 0 4 0\n2 3 5 1\n2\n2\n0\n0\n"
SPANISH = """NOMBRE : twins
ARISTAS_REQ : 2
CAPACIDAD : 9
LISTA_ARISTAS_REQ :
( 0, 1)    coste 2    demanda 2
( 1, 2)    coste 1    demanda 1
LISTA_ARISTAS_NOREQ :
( 1, 0)    coste 7
DEPOSITO : 0
"""
WITH_TIPS = """NAME : loop
REQ_EDGES : 1
REQ_ARCS : 2
CAPACITY : 5
DUMPING_COST : 100
MAX_TRIP : 1000
LIST_REQ_EDGES :
(3,1)  serv_cost 30  trav_cost 3  demand 1
LIST_REQ_ARCS :
(1,2)  serv_cost 10  trav_cost 1  demand 2
(2,3)  serv_cost 20  trav_cost 2  demand 3
LIST_NOREQ_ARCS :
(3,4)  cost 4
(4,3)  cost 5
DEPOT : 1
DUMPING_SITES : 4
"""


def solved(text, folder):
    (folder / "case.dat").write_text(text)
    status = main(["solve", str(folder / "case.dat"), "--iterations", "3000", "--out", str(folder / "case.sol")])
    return status or (folder / "case.sol").read_text().splitlines()


def test_each_load_is_a_route_of_streets_in_order_and_direction(tmp_path):
    # 0-1 and back, and then 0-1-2-3 and back by 2-0.
    *routes, cost = solved(BARE.replace("\n", "\r\n"), tmp_path)
    assert cost == "Cost 23"
    assert sorted(sorted(map(sorted, route.split()[2:])) for route in routes) == [
        [sorted("0-1")],
        [sorted("1-2"), sorted("2-3")],
    ]


def test_only_the_last_of_parallel_edges_is_driven_without_serving(tmp_path):
    assert solved(SPANISH, tmp_path)[-1] == "Cost 11"


def test_wrong_count_in_the_heading_gets_a_warning(tmp_path, capsys):
    assert solved(SPANISH.replace("REQ : 2", "REQ : 3"), tmp_path)[-1] == "Cost 11"
    assert "announces 3 streets to serve, and lists 2" in "".join(capsys.readouterr())


def test_one_way_streets_and_disposal_sites_are_kept(tmp_path):
    # Two loads: 60 of service, 200 of tipping, twice 9 to the site and back, and twice the edge's 3.
    route, cost = solved(WITH_TIPS, tmp_path)
    assert (cost, route.split().count("4"), route[-1], "1-2" in route, "2-3" in route) == (
        "Cost 284",
        2,
        "4",
        True,
        True,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BARE.replace("2 3 5 1\n", ""), "announces 4 edges"),
        (SPANISH.replace("DEPOSITO : 0", ""), "names no depot"),
        (SPANISH.replace("demanda 1", ""), "lacks its cost or its demand"),
        (SPANISH.replace("CAPACIDAD : 9", "CAPACIDAD : 1"), "serves street 0-1"),
        (WITH_TIPS.replace("(4,3)", "(4,5)"), "serves street"),
    ],
)
def test_broken_file_is_refused_and_nothing_is_written(text, message, tmp_path, capsys):
    assert solved(text, tmp_path) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "case.sol").exists()


@pytest.mark.parametrize("seed", range(5))
def test_runs_of_bends_and_dead_ends_serve_each_street_once_at_its_true_cost(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(arc_files, "FEWEST_TO_JOIN", 0)
    draw = random.Random(seed)
    pairs = [(node, draw.randrange(max(node - 3, 0), node)) for node in range(1, 60)]
    pairs += [*(tuple(draw.sample(range(60), 2)) for _ in range(4)), pairs[20]]
    edges = [f"{one} {other} {draw.randint(1, 9)} {draw.choice([0, 1, 1, 2])}" for one, other in pairs]
    *routes, cost = solved("\n".join(["60", str(len(edges)), *edges, "9", "60"]), tmp_path)
    assert cost == f"Cost {recosted(tmp_path / 'case.dat', chr(10).join(routes)):g}"
    assert len(arc_files.read_arcs(tmp_path / "case.dat").problem.tasks) < sum(edge[-1] != "0" for edge in edges) / 1.5


def test_a_file_too_large_for_one_table_is_solved_by_regions_at_its_true_cost(tmp_path, monkeypatch):
    ends = [
        (node, node + step) for node in range(64) for step in (1, 8) if node + step < 64 and (step == 8 or node % 8 < 7)
    ]
    lines = [f"{tail} {head} {1 + tail % 3} 1" for tail, head in ends]
    (path := tmp_path / "grid.dat").write_text("\n".join(["64", str(len(ends)), *lines, "12", "10", "0", "0", ""]))
    costs = []
    for places in (8000, 120):
        monkeypatch.setattr(regions, "MOST_CELLS", places**2)
        assert arc_files.read_arcs(path).problem.is_whole == (places == 8000)
        assert main(["solve", str(path), "--out", str(tmp_path / "grid.sol"), "--iterations", "20000"]) == 0
        text = (tmp_path / "grid.sol").read_text()
        costs.append(recosted(path, text))
        assert text.endswith(f"Cost {costs[-1]:g}\n")
    assert costs[1] < 1.1 * costs[0]


def test_kept_solutions_cost_what_they_say(data):
    solutions = sorted((Path(__file__).parents[3] / "benchmarks" / "solutions").glob("*.sol"))
    assert solutions
    for solution in solutions:
        (case,) = (case_file for case_file in data.glob(f"*/{solution.stem}.*") if case_file.suffix != ".sol")
        text = solution.read_text(encoding="utf-8")
        assert text.endswith(f"Cost {recosted(case, text):.10g}\n")
