import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from waste_router.engine.base.progress import SILENT
from waste_router.engine.planners.districts.graph import distances_in
from waste_router.engine.planners.districts.medians import DistrictProblem, even_districts
from waste_router.engine.planners.districts.one_centre import one_centre_clusters
from waste_router.engine.routing.budget import Budget


def random_streets(seed, side=7):
    """Return a grid with a third of its links missing, but in one piece."""
    draw, graph = np.random.default_rng(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    for u, v in graph.edges:
        graph[u][v]["weight"] = draw.uniform(20, 120)
    tree = nx.minimum_spanning_tree(graph)
    graph.remove_edges_from([edge for edge in graph.edges if edge not in tree.edges and draw.random() < 0.5])
    return graph, sparse.csr_matrix(nx.to_numpy_array(graph)), draw.integers(1, 7, len(graph)).astype(float)


def test_distances_match_the_papers_table():
    edges = [(1, 2, 56), (1, 4, 80), (2, 3, 44), (2, 4, 74), (4, 5, 53), (5, 6, 44), (6, 7, 35)]
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    links = sparse.csr_matrix(nx.to_numpy_array(graph, range(1, 8)))
    assert distances_in(links)(0)[1:].tolist() == [56, 100, 80, 133, 177, 212]


def test_588_bins_at_103_a_truck_make_six_clusters():
    _, links, _ = random_streets(1, side=14)
    labels, centres = one_centre_clusters(distances_in(links), np.full(196, 3.0), 103, SILENT)
    assert len(centres) == 6
    assert np.bincount(labels).max() * 3 <= 103


@given(st.integers(0, 10**6), st.integers(6, 60))
def test_published_clusters_keep_the_capacity_around_their_vertex_one_centres(seed, capacity):
    graph, links, amounts = random_streets(seed)
    labels, centres = one_centre_clusters(distances_in(links), amounts, capacity, SILENT)
    table = nx.floyd_warshall_numpy(graph)
    assert np.bincount(labels, amounts).max() <= capacity
    for cluster, centre in enumerate(centres):
        farthest = table[:, labels == cluster].max(axis=1)
        assert farthest[centre] == pytest.approx(farthest[labels == cluster].min())


@given(st.integers(0, 10**6), st.integers(1, 6))
@settings(max_examples=25)
def test_own_districts_are_connected_and_even(seed, count):
    graph, links, amounts = random_streets(seed, side=10)
    district_problem = DistrictProblem(links, distances_in(links), np.ones(len(amounts)), amounts, tolerance=0.1)
    labels, centres = even_districts(district_problem, count, Budget(iterations=8), seed, SILENT).clusters
    assert labels[centres].tolist() == list(range(count))
    assert all(nx.is_connected(graph.subgraph(np.flatnonzero(labels == label))) for label in range(count))
    assert np.bincount(labels, amounts) == pytest.approx(amounts.sum() / count, rel=0.1001)


@pytest.mark.parametrize("name", ["pmedcap01", "pmedcap04"])
def test_sum_of_distances_is_within_one_percent_of_the_best_known(data, name):
    numbers = np.array((data / "pmedcap" / f"{name}.txt").read_text().split(), dtype=float)
    (_, best, size, count, capacity), nodes = numbers[:5], numbers[5:].reshape(-1, 4)
    table = np.floor(np.hypot(*(nodes[:, None, 1:3] - nodes[:, 1:3]).T))
    district_problem = DistrictProblem(
        sparse.csr_matrix(table), table.__getitem__, np.ones(int(size)), nodes[:, 3], capacity, stays_connected=False
    )
    labels, centres = even_districts(district_problem, int(count), Budget(iterations=100), 1, SILENT).clusters
    assert np.bincount(labels, nodes[:, 3]).max() <= capacity
    assert best <= table[np.array(centres)[labels], np.arange(len(labels))].sum() <= 1.01 * best
