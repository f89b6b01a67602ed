"""Take a street graph in place of a road layer."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.progress import Progress
from ...streets.roads.graph_edges import edge_lines
from ...streets.roads.osm_tags import is_read
from ...tables.inputs.crs_names import real_crs
from ...tables.inputs.layer import GraphNodes, Layer
from ...tables.inputs.size_limits import check_count


def layer_of_graph(graph: nx.MultiDiGraph, role: str, progress: Progress) -> Layer:
    """Return a graph's streets as a layer that keeps its junctions exactly."""
    check_count(f'Graph "{role}"', graph.number_of_edges() // 2, role)
    if lacking := [node for node, tagged in graph.nodes(data=True) if not {"x", "y"} <= tagged.keys()]:
        raise InputError(f'Node {lacking[0]} of graph "{role}" has no x and y. Give a graph as OSMnx makes it.')
    edges = edge_lines(graph)
    numbers = {node: number for number, node in enumerate(dict.fromkeys(end for edge in edges for end in edge[:2]))}
    ends = np.array([(numbers[edge.u], numbers[edge.v]) for edge in edges], dtype=int).reshape(-1, 2)
    tags = {
        numbers[node]: {key: tag_value for key, tag_value in graph.nodes[node].items() if is_read(key)}
        for node in numbers
    }
    if "OSMnx" in str(graph.graph.get("created_with")):
        progress.warn(
            f'OSMnx made graph "{role}", and by default it drops most tags that bind a truck, and all barriers. '
            "Import the OpenStreetMap file instead to keep them."
        )
    crs = graph.graph.get("crs") or ""
    return Layer(
        role,
        pd.DataFrame([edge.tags for edge in edges]),
        np.array([edge.line for edge in edges], dtype=object),
        real_crs(crs.to_wkt() if hasattr(crs, "to_wkt") else str(crs)),
        GraphNodes(
            ends, pd.DataFrame.from_dict({node: node_tags for node, node_tags in tags.items() if node_tags}, "index")
        ),
    )
