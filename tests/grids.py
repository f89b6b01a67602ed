"""A made-up town's streets as plain coordinates."""

MAIN = [(0, 0), (200, 0)]
RING = [[(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 100), (0, 100)], [(0, 100), (0, 0)]]


def grid(blocks, block_m=100):
    """Return the lines of a square grid, each one block long."""
    steps = range(0, blocks * block_m, block_m)
    lines = [[(a, b), (a + block_m, b)] for a in steps for b in (*steps, blocks * block_m)]
    return lines + [[start[::-1], end[::-1]] for start, end in lines]
