"""The job `plantransfer`."""

from __future__ import annotations

from collections.abc import Mapping

from ...base.progress import Progress
from ...jobs.results import Result
from ...tables.inputs.layer import Layer
from .problem_builder import build_transfer_instance
from .reporting import report_transfer
from .settings import TransferSettings
from .solving import solve_transfer


def plan_transfer(layers: Mapping[str, Layer], settings: TransferSettings, progress: Progress) -> Result:
    surveyed = build_transfer_instance(layers, settings, progress.part(0, 0.08))
    answer = solve_transfer(surveyed.transfer, settings, progress.part(0.08, 0.95), runs=surveyed.runs)
    return report_transfer(surveyed, answer, progress.part(0.95, 1))
