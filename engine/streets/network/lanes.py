"""Improve the labels of several origins with one instruction. numba does not find that out of a plain loop."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8
_ROW = ir.VectorType(ir.DoubleType(), LANES)


@intrinsic
def offer(_typing: Any, labels: Any, start: Any, end: Any, cost: Any, duration_s: Any, distance_m: Any) -> Any:
    """In each lane in which a step from one node is the cheaper way to another, give that node the new labels.

    The labels are [node, measure, lane] in one row, and the measures are the three that the step has.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cells = context.make_array(signature.args[0])(context, builder, arguments[0]).data

        def row_of(node: Any, measure: int) -> Any:
            at = builder.add(builder.mul(node, node.type(3 * LANES)), node.type(measure * LANES))
            return builder.bitcast(builder.gep(cells, [at]), _ROW.as_pointer())

        def in_every_lane(value: Any) -> Any:
            row = _ROW(None)
            for lane in range(LANES):
                row = builder.insert_element(row, value, ir.IntType(32)(lane))
            return row

        origin, target, *added = arguments[1:]
        known = [builder.load(row_of(target, measure), align=8) for measure in range(3)]
        offered = [
            builder.fadd(builder.load(row_of(origin, measure), align=8), in_every_lane(added[measure]))
            for measure in range(3)
        ]
        is_better = builder.fcmp_ordered("<", offered[0], known[0])
        for measure in range(3):
            builder.store(builder.select(is_better, offered[measure], known[measure]), row_of(target, measure), align=8)
        return context.get_dummy_value()

    return types.void(labels, types.int64, types.int64, types.float64, types.float64, types.float64), build
