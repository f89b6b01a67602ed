"""What one point holds, for each stream and area, from the loads and the points that went into each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...base.progress import Progress
from ...base.translating import tr
from ...tables.inputs.areas import read_areas
from ...tables.inputs.layer import Layer
from .driven_work import DrivenWork
from .fitting import Fit, fit
from .measured_times import folds_of
from .specs import AMOUNT_AREAS

PULL = 0.1
"""An area that few loads come from stays near the town's mean."""


class MeasuredAmounts(NamedTuple):
    stream: str
    loads: pd.DataFrame
    rates: Fit
    """By area: what a `share` of 1 weighs."""

    def of(self, places: pd.DataFrame) -> pd.Series:
        """Return the amounts of some places with their `area` and `share`. An area without loads gets the mean."""
        rates = self.rates.rates
        return places["share"] * places["area"].map(rates["value"]).fillna(
            np.average(rates["value"], weights=rates["count"])
        )


def areas_of(points: np.ndarray, layers: Mapping[str, Layer], progress: Progress) -> np.ndarray:
    """Return the name of each point's area."""
    if (layer := layers.get(AMOUNT_AREAS.name)) is None:
        return np.full(len(points), "", dtype=object)
    names = layer.texts(layer.find("name", "ward", "id")).to_numpy()
    names = np.where(names == "", [tr("area {number}", number=number) for number in layer.attributes.index], names)
    areas = np.full(len(points), tr("elsewhere"), dtype=object)
    point, area = shapely.STRtree(read_areas(layer, progress)).query(points, "intersects")
    areas[point] = names[area]
    return areas


def measure_amounts(work: DrivenWork, collected: pd.DataFrame, progress: Progress) -> Iterator[MeasuredAmounts]:
    """`collected` has the `outing`, `time_s`, `area` and `share` of each stop. The commonest stream comes first."""
    of_outing = dict(iter(collected.groupby("outing")))
    for stream, loads in sorted(work.loads.groupby("stream"), key=lambda group: -len(group[1])):
        shares = [
            stops[stops["time_s"].between(load.from_s, load.to_s)].groupby("area")["share"].sum()
            for load in loads.itertuples()
            for stops in [of_outing.get(load.outing, collected[:0])]
        ]
        counts = pd.DataFrame(shares, loads.index).fillna(0.0)
        counts = counts.loc[counts.sum(axis=1) > 0, counts.sum() > 0]
        if len(loads := loads.loc[counts.index]):
            found = fit(
                counts, loads["weight"], counts, loads["outing"], folds_of(work, loads["outing"]), progress, PULL
            )
            yield MeasuredAmounts(
                stream, loads.assign(areas=[tuple(row[row > 0].index) for _, row in counts.iterrows()]), found
            )
