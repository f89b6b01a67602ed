"""Each station's appointments in order of time, and the waste that can pass through them."""

from __future__ import annotations

import numpy as np

from ...base.jit.decorators import inner
from .arrays import MIN_AMOUNT, Timetable, TransferArrays


@inner
def book(schedule: Timetable, station: int, vehicle: int, call: int, offered: float) -> None:
    station_book = schedule.books[station]
    bookings = schedule.bookings[station]
    begin_s = schedule.calls[vehicle, call].begin_s
    position = station_book.bookings
    # At the same second, carts come before haulers.
    while position > 0 and (bookings[position - 1].begin_s, bookings[position - 1].offered < 0) > (
        begin_s,
        offered < 0,
    ):
        bookings[position] = bookings[position - 1]
        position -= 1
    booking = bookings[position]
    booking.begin_s = begin_s
    booking.offered = offered
    booking.vehicle = vehicle
    booking.call = call
    station_book.bookings += 1
    station_book.is_stale = 1


@inner
def cancel(schedule: Timetable, station: int, vehicle: int) -> None:
    station_book = schedule.books[station]
    bookings = schedule.bookings[station]
    kept = 0
    for position in range(station_book.bookings):
        if bookings[position].vehicle != vehicle:
            bookings[kept] = bookings[position]
            kept += 1
    station_book.bookings = kept
    station_book.is_stale = 1


@inner
def sweep(data: TransferArrays, schedule: Timetable) -> None:
    """Let each cart tip what there is room for, and each hauler load what there is. No other rule moves more."""
    for station in range(len(schedule.books)):
        station_book = schedule.books[station]
        capacity = data.stations[station].capacity
        if station_book.is_stale:
            stock = hauled = 0.0
            for booking in schedule.bookings[station, : station_book.bookings]:
                booking.moved = max(min(booking.offered, capacity - stock), -stock)
                stock = booking.stock = stock + booking.moved
                hauled -= min(booking.moved, 0.0)
            schedule.totals[0].delivered += hauled - station_book.hauled
            station_book.hauled = hauled
            station_book.is_stale = 0


@inner
def find_gains(data: TransferArrays, schedule: Timetable, station: int, gains: np.ndarray) -> None:
    """Write how much more would be hauled by a further hauler just after each booking of a swept station.

    It is what the earlier carts had no room for, and what can be taken early without loss to a later hauler.
    """
    bookings = schedule.bookings[station, : schedule.books[station].bookings]
    later = np.inf
    for position in range(len(bookings) - 1, -1, -1):
        booking = bookings[position]
        gains[position] = min(later, booking.stock)
        later = gains[position] + max(booking.offered - max(booking.moved, 0.0), 0.0)
    earlier = 0.0
    for position in range(len(bookings)):
        booking = bookings[position]
        earlier += max(booking.offered - max(booking.moved, 0.0), 0.0)
        earlier = min(earlier, data.stations[station].capacity - booking.stock)
        gains[position] += earlier


@inner
def _give_back(data: TransferArrays, schedule: Timetable, vehicle: int, call: int, surplus: float) -> None:
    """Leave a part of a cart's load at the last sites that it came from."""
    schedule.calls[vehicle, call].amount -= surplus
    while surplus > MIN_AMOUNT**2 and call > 0 and data.spots[schedule.calls[vehicle, call - 1].place].site >= 0:
        call -= 1
        visit = schedule.calls[vehicle, call]
        part = min(visit.amount, surplus)
        visit.amount -= part
        schedule.left[data.spots[visit.place].site] += part
        surplus -= part


@inner
def settle(data: TransferArrays, schedule: Timetable) -> None:
    """Make every call's amount the true one. Carts then bring nothing that would stay at a station."""
    sweep(data, schedule)
    for station in range(len(schedule.books)):
        station_book = schedule.books[station]
        staying = np.inf
        for position in range(station_book.bookings - 1, -1, -1):
            booking = schedule.bookings[station, position]
            staying = min(staying, booking.stock)
            if booking.offered < 0:
                schedule.calls[booking.vehicle, booking.call].amount = -booking.moved
                schedule.calls[booking.vehicle, booking.call + 1].amount = -booking.moved
            else:
                needed = max(booking.moved - staying, 0.0)
                staying -= booking.moved - needed
                _give_back(data, schedule, booking.vehicle, booking.call, booking.offered - needed)
                booking.offered = needed
        station_book.is_stale = 1
    sweep(data, schedule)
