"""What `plantransfer` takes and gives."""

from __future__ import annotations

from ...base.declarations.outputs import Field, Output
from ...base.declarations.service_outputs import PERIOD_NUMBERS, PLAN_OUTPUTS, TRUCK_NUMBERS
from ...jobs.spec import JobSpec
from ..routes.specs import PLAN_ROUTES
from .settings import TRANSFER_LAYERS, TransferSettings

_STATION = Field("station", str, "The transfer station's name.")
_CAPACITY = Field("capacity", float, "The most that it holds; empty for no limit.")

STATION_TOTALS = Output(
    "station_totals",
    "Station totals",
    "Each transfer station with its day in figures.",
    "Point",
    (
        _STATION,
        _CAPACITY,
        Field("throughput", float, "What the carts bring, and the haulers take away."),
        Field("peak", float, "The highest stock."),
        Field("cart_loads", int, "Loads tipped here."),
        Field("hauler_loads", int, "Loads taken away."),
    ),
)
STOCK = Output(
    "stock",
    "Station stock",
    "Each station's stock over the day, with a row for every moment at which it changes.",
    "",
    (
        _STATION,
        Field("time_s", float, "Seconds since midnight of the first day."),
        Field("time", str, "The time of day, as HH:MM:SS."),
        Field("brought", float, "Tipped by carts at this moment."),
        Field("taken", float, "Loaded by haulers at this moment."),
        Field("stock", float, "What the station holds afterwards."),
        _CAPACITY,
    ),
)
PLAN_TRANSFER = JobSpec(
    "plantransfer",
    "planners.transfer.planning.plan_transfer",
    TRANSFER_LAYERS,
    TransferSettings,
    (*PLAN_OUTPUTS, STATION_TOTALS, STOCK),
    {
        "DELIVERED_AMOUNT": "Amount that reaches the landfill",
        "AMOUNT_BOUND": "Upper bound on that amount",
        "GAP_PERCENT": "Gap to the bound (%)",
        "LEFT_AMOUNT": "Amount left at the sites",
        **{
            name: PLAN_ROUTES.numbers[name]
            for name in ("TOTAL_DISTANCE_M", "VEHICLES_USED", "UNSERVED_COUNT", "TOTAL_COST", "FUEL_L", "CO2_KG")
        },
        **TRUCK_NUMBERS,
        **PERIOD_NUMBERS,
    },
    chart="Each station's stock over the day.",
    has_report=True,
    title="Plan with transfer stations",
    about=(
        "Carts feed transfer stations, haulers empty them, and direct trucks run straight to the landfill. It brings "
        "as much as it can to the landfill, with the least driving, and no station ever overflows.",
        "The fleet table needs the columns role, number and capacity. The log gives an upper bound on the amount, so "
        "you can tell whether a longer search could help or more vehicles are needed.",
    ),
)
