"""Which of numba's private internals are used. docs/benchmarks.md shows what each trick buys."""

from __future__ import annotations

import os

import numba

TESTED_VERSIONS = ("0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")
"""Any other numba compiles the same code through its public interface alone, which gives the same plans more slowly."""

UNCOUNTED = "uncounted"
"""No reference counting. Counting the arrays of a named tuple at every call costs more than the work."""
LINKING = "linking"
"""See `fast_compile.py`."""
REFERENCES = "references"
"""See `by_reference.py`. A reference does not count what it hands out, so this needs `UNCOUNTED`."""
FRONT = "front"
"""No test for a negative index, where `counts_from_the_front` promises that there is none."""
ALL_TRICKS = (UNCOUNTED, LINKING, REFERENCES, FRONT)


def _chosen() -> frozenset[str]:
    """`WASTE_ROUTER_NUMBA_TRICKS` may name the tricks with commas, or be `none`."""
    if named := os.environ.get("WASTE_ROUTER_NUMBA_TRICKS"):
        return frozenset(named.split(",")) - ({REFERENCES} if UNCOUNTED not in named else set())
    is_tested = ".".join(numba.__version__.split(".")[:2]) in TESTED_VERSIONS
    return frozenset(ALL_TRICKS if is_tested else ())


TRICKS = _chosen()
