"""A made-up town of square blocks with houses on both sides of its streets, and a way to plan its week."""

from itertools import pairwise, product

import networkx as nx
import towns

BLOCK_M = 200
WORKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


class Town:
    """Each block has four houses. A house's ID is its block's number, a dash, and its own."""

    host = towns

    def __init__(self, size=4, **road_fields):
        corners = [BLOCK_M * at for at in range(size)]
        self.blocks = [((a, y), (b, y)) for y, (a, b) in product(corners, pairwise(corners))]
        self.blocks += [((x, a), (x, b)) for x, (a, b) in product(corners, pairwise(corners))]
        self.ids, self.places = [], []
        for block, ((x, y), (to_x, to_y)) in enumerate(self.blocks):
            for house, (share, side) in enumerate(product((0.3, 0.7), (-15, 15))):
                self.ids.append(f"{block}-{house}")
                self.places.append(
                    (x + share * (to_x - x) + side * (x == to_x), y + share * (to_y - y) + side * (y == to_y))
                )
        fields = {name: list(map(value_of, range(len(self.blocks)))) for name, value_of in road_fields.items()}
        self.roads = self.host.roads(
            *self.blocks, name=[f"Street {block // (size - 1)}" for block in range(len(self.blocks))], **fields
        )

    def houses(self, **fields):
        """Each field is a function of a house's ID and its x and y."""
        values = {
            name: [value_of(at, *xy) for at, xy in zip(self.ids, self.places, strict=True)]
            for name, value_of in fields.items()
        }
        return self.host.points(*self.places, title="houses", id=self.ids, **values)

    def inputs(self, houses=None, **parameters):
        usual = {
            "ID_FIELD": "id",
            "SERVICE_SECONDS": 300,
            "OBJECTIVE": 0,
            "DEPOTS": self.host.points((0, 0), title="yard"),
        }
        return usual | {"ROADS": self.roads, "STOPS": self.houses() if houses is None else houses} | parameters

    def week(self, houses=None, **parameters):
        return self.host.plan(
            None, None, algorithm="planweek", **{"ITERATIONS": 6000} | self.inputs(houses, **parameters)
        )

    def scored(self, visits, houses=None, **parameters):
        return self.host.run("evaluateplan", PLAN=visits, ITERATIONS=3000, **self.inputs(houses, **parameters))

    def is_connected(self, stop_ids):
        return nx.is_connected(nx.Graph(self.blocks[block_of(stop_id)] for stop_id in stop_ids))


def block_of(stop_id):
    return int(stop_id.partition("-")[0])


def days_of(outcome):
    """Return each point's weekdays, as its visits have them."""
    return outcome.collected.groupby("stop_id")["day"].agg(lambda days: set(days)).to_dict()


def two_streams(host=towns, **more):
    return host.table("streams", name=["organics", "garbage"], every_weeks=[1, 2], amount=[6.0, 20.0], **more)
