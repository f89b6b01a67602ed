"""Solve integer and linear programs on HiGHS, within a time and so that Cancel is heard."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from .progress import Progress


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x` over whole numbers with `lower <= x <= upper` and `row_lower <= rows @ x <= row_upper`."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    rows: sparse.spmatrix
    row_lower: np.ndarray
    row_upper: np.ndarray
    fractions: int = 0
    """So many of the first columns may be fractions. They come back rounded, unless all may."""

    @property
    def is_linear(self) -> bool:
        return self.fractions == len(self.cost)


@dataclass(frozen=True)
class Solution:
    values: np.ndarray | None
    """The best that was found, if any."""
    bound: float
    """No solution costs less."""


def solve_program(
    program: Program, seconds: float, progress: Progress, *, start: np.ndarray | None = None, most_nodes: int = 0
) -> Solution:
    """A limit on the nodes of the search tree ends it at the same point on every computer."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_detect_symmetry", False)
    if most_nodes:
        highs.setOptionValue("mip_max_nodes", most_nodes)
    if program.is_linear:
        highs.setOptionValue("solver", "ipm")
    highs.passModel(_model(program))
    if start is not None:
        first = highspy.HighsSolution()
        first.col_value = start.astype(float)
        highs.setSolution(first)
    highs.HandleUserInterrupt = True

    def run() -> None:
        # highspy's own background solve shares one lock among all models, so two algorithms could not run at once.
        highs.run()
        highspy.Highs.resetGlobalScheduler(False)

    try:
        progress.wait_for(run)
    finally:
        highs.cancelSolve()
    solution = highs.getSolution()
    values = np.array(solution.col_value) if solution.value_valid else None
    info = highs.getInfo()
    if not program.is_linear:
        return Solution(None if values is None else np.round(values), info.mip_dual_bound)
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Solution(values, info.objective_function_value) if is_optimal else Solution(None, -np.inf)


def _model(program: Program) -> Any:
    columns = sparse.csc_matrix(program.rows, dtype=float)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = columns.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = (
        np.asarray(values, dtype=float) for values in (program.cost, program.lower, program.upper)
    )
    model.row_lower_ = program.row_lower.astype(float)
    model.row_upper_ = program.row_upper.astype(float)
    model.a_matrix_.start_ = columns.indptr
    model.a_matrix_.index_ = columns.indices
    model.a_matrix_.value_ = columns.data
    if not program.is_linear:
        kinds = highspy.HighsVarType
        whole = columns.shape[1] - program.fractions
        model.integrality_ = [kinds.kContinuous] * program.fractions + [kinds.kInteger] * whole
    return model
