"""A made-up village as OpenStreetMap XML: a main street 1-2-3-4 from west to east, with side streets."""

from xml.sax.saxutils import quoteattr

NODES = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 0.5), 6: (2, 1), 7: (2, -1), 8: (1, -1), 9: (4, 0)}
NODES |= {10: (3, 1), 20: (2.1, 0.8), 21: (0.7, 0.1), 22: (2.1, 0.82), 30: (3.1, 0.3), 31: (3.2, 0.3), 32: (3.2, 0.4)}
ADDRESS = {"addr:street": "=1+1", "addr:housenumber": "007"}
NODE_TAGS = {20: ADDRESS, 21: {"amenity": "waste_basket"}, 22: ADDRESS}
WAYS = {
    1: ([1, 2], {"highway": "primary", "name": "<b>A & B</b>", "maxspeed": "30 mph"}),
    2: ([2, 3], {"highway": "primary"}),
    3: ([3, 4, 9, 99], {"highway": "primary"}),
    4: ([2, 5], {"highway": "service", "width": "2,2", "maxweight": "7500 kg", "maxheight": "12'6\"", "bridge": "yes"}),
    5: ([3, 6], {"highway": "residential"}),
    6: ([3, 7], {"highway": "footway"}),
    7: ([2, 8], {"highway": "service", "access": "private"}),
    8: ([4, 10], {"highway": "residential", "oneway": "-1"}),
    9: ([7, 8], {"highway": "proposed"}),
    11: ([7, 9], {"railway": "rail"}),
    12: ([30, 31, 32, 30], {"building": "yes", "addr:street": "Yard", "addr:housenumber": "2"}),
}
RELATIONS = {
    1: ([("from", "way", 1), ("via", "way", 2), ("to", "way", 5)], {"restriction": "no_left_turn"}),
    2: ([("from", "way", 1), ("via", "node", 2), ("to", "way", 4)], {"restriction:bus": "no_left_turn"}),
    3: ([("from", "way", 1), ("via", "node", 2), ("to", "way", 2)], {"restriction": "no_entry", "except": "psv;hgv"}),
}


def positions(*nodes):
    return [(round(15 + NODES[node][0] / 1000, 7), round(45 + NODES[node][1] / 1000, 7)) for node in nodes]


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def _lines():
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6"><note>Made up.</note><meta osm_base="2020"/>'
    for node, (lon, lat) in zip(NODES, positions(*NODES), strict=True):
        yield f'<node id="{node}" lon="{lon}" lat="{lat}">{_tags(NODE_TAGS.get(node, {}))}</node>'
    for way, (nodes, tags) in WAYS.items():
        yield f'<way id="{way}">' + "".join(f'<nd ref="{node}"/>' for node in nodes) + f"{_tags(tags)}</way>"
    for relation, (members, tags) in RELATIONS.items():
        listed = "".join(f'<member role="{role}" type="{kind}" ref="{ref}"/>' for role, kind, ref in members)
        yield f'<relation id="{relation}">{listed}{_tags(tags | {"type": "restriction"})}</relation>'
    yield "</osm>\n"


def as_json(*, with_geometry):
    """Return the village as an Overpass server gives it: with its nodes, or with their positions in the ways."""
    spots = {node: {"lon": lon, "lat": lat} for node, (lon, lat) in zip(NODES, positions(*NODES), strict=True)}
    elements = [
        {"type": "way", "id": way, "nodes": nodes, "tags": tags}
        | ({"geometry": [spots.get(node) for node in nodes]} if with_geometry else {})
        for way, (nodes, tags) in WAYS.items()
    ]
    for relation, (members, tags) in RELATIONS.items():
        listed = [{"type": kind, "ref": ref, "role": role} for role, kind, ref in members]
        elements.append({"type": "relation", "id": relation, "members": listed, "tags": tags | {"type": "restriction"}})
    nodes = NODE_TAGS if with_geometry else NODES
    elements += [{"type": "node", "id": node, **spots[node], "tags": NODE_TAGS.get(node, {})} for node in nodes]
    return {"version": 0.6, "generator": "Overpass API", "osm3s": {"copyright": "Made up."}, "elements": elements}


VILLAGE = "\n".join(_lines())
