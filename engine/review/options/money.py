"""What a plan costs in a year, with its places and its trucks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.declarations.outputs import TIP_KINDS
from ...jobs.results import Result
from ...tables.inputs.values import quantities
from .cases import MONEY_FIELDS, Case, place_names
from .variants import PLACE_ROLES

FEE_PER = 1000


class YearCosts(NamedTuple):
    routes_cost: float
    capital_cost: float
    other_cost: float
    gate_fees: float
    income: float

    @property
    def total(self) -> float:
        return self.routes_cost + self.capital_cost + self.other_cost + self.gate_fees - self.income


def yearly_sum(capital: float, years: float, interest_percent: float) -> float:
    """Return the annuity that pays some capital off."""
    rate = interest_percent / 100
    return capital * rate / (1 - (1 + rate) ** -years) if rate else capital / years


def place_prices(case: Case) -> pd.DataFrame:
    """Return the money fields of each open place, by its name. A gate fee below 0 is a price that the site pays."""
    tables = []
    tips_at = "disposal" if "disposal" in case.layers else "depots"
    for role in (role for role in PLACE_ROLES if role in case.layers):
        layer = case.layers[role]
        names = place_names(layer, role)
        titles = [f'"{name}"' for name in names]
        columns = {
            name: quantities(layer, layer.find(name), titles, is_signed=name == "gate_fee") for name in MONEY_FIELDS
        }
        fee = case.settings.gate_fee if role == tips_at else 0.0
        tables.append(pd.DataFrame(columns, names).fillna({"gate_fee": fee}).fillna(0.0))
    return pd.concat(tables)


def moved_in_a_year(plan: Result, kinds: tuple[str, ...]) -> pd.Series:
    """Return the amounts of some kinds of visit, by the stop or the place."""
    visits = plan.tables["visits"][plan.tables["visits"]["kind"].isin(kinds)]
    times = visits["route_id"].map(plan.tables["routes"].set_index("route_id")["times_a_year"])
    return (visits["amount"] * times).astype(float).groupby(visits["stop_id"]).sum()


def year_costs(case: Case, plan: Result) -> YearCosts:
    """An open place costs its money whether or not a route uses it."""
    settings = case.settings
    places = place_prices(case)
    tipped = moved_in_a_year(plan, TIP_KINDS)
    # A depot and a disposal site may share a name.
    fees = places["gate_fee"].groupby(level=0).last().reindex(tipped.index, fill_value=0.0) * tipped / FEE_PER
    capital = places["capital_cost"].sum() + settings.capital_cost
    trucks = plan.numbers["TRUCKS_NEEDED"] * settings.truck_price
    return YearCosts(
        plan.numbers["YEAR_COST"],
        yearly_sum(capital, settings.capital_years, settings.interest_percent)
        + yearly_sum(trucks, settings.truck_years, settings.interest_percent),
        places["yearly_cost"].sum() + settings.yearly_cost,
        float(np.maximum(fees, 0).sum()),
        places["yearly_income"].sum() + settings.yearly_income - float(np.minimum(fees, 0).sum()),
    )
