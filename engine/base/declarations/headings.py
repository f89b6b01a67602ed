"""The headings under which the planner window and the dialogs list the many layers and settings of a plan."""

from __future__ import annotations

from ..translating import marked

_NAMES = {
    marked("Days"): "days streams frequency_field days_field day_language second_rounds",
    marked("Today"): "today_days_field today_week_field today_areas today_areas_field today_route_field "
    "today_order_field today_time_field departure_field keep_times_minutes today_trip_field today_shift_field day_aim "
    "most_changes change_price baseline "
    "adopted earlier_stops earlier_roads",
    marked("Day and night"): "radius walk homes people_field home_name_field night_start "
    "night_hours night_vehicles shift_names regions population_field "
    "region_share pin_field day_share prefer extra_visits solver_seconds",
    marked("Whole streets"): "serve_field serve_codes areas street_areas streets match_distance passes lanes_field "
    "amount_per_km service_speed refills priority_field deadlines points point_amount_field point_id_field",
    marked("Sites"): "most_sites homes_per_site site_capacity existing existing_use move_percent site_id_field "
    "candidates forbidden spacing clearance other_radii",
    marked("Options"): "variants plan_kind seeds",
    marked("Transfer stations"): "stations station_capacity_field no_driving transfer_method gravity",
    marked("Roads"): "roads direction_field speed_field default_speed class_speeds name_field class_field main_classes "
    "access_classes "
    "road_units forward_codes backward_codes two_way_codes closed_codes footpath_field level_field from_level_field "
    "to_level_field join_tolerance join_crossings pick_fields",
    marked("Points"): "stops id_field address_field note_field address_street_field max_snap "
    "amount_field default_amount service_seconds service_field "
    "vehicle_field shift_field district_field district_use",
    marked(
        "Vehicles"
    ): "depots disposal fleet capacity vehicles vehicle_width vehicle_height vehicle_length vehicle_weight "
    "vehicle_axle_load",
    marked("Loads"): "split_loads volume_field volume_capacity second_field second_capacity tandem",
    marked("Times"): "shift_start shift_hours tip_minutes turn_round_minutes break_minutes break_from "
    "break_to open_field close_field windows "
    "site_open_field site_close_field site_windows early_price late_price",
    marked(
        "Turning"
    ): "kerb sides_field u_turns u_turn_seconds left_turn_seconds dead_ends dead_end_field reverse_seconds "
    "turn_bans road_id_field",
    marked("Bans and barriers"): "ban_field width_field height_field length_field weight_field axle_load_field "
    "closed_hours_field conditions_field barrier_points barrier_lines barrier_polygons drawn_barriers barrier_reach "
    "given_wishes "
    "factor_field",
    marked("Costs"): "fixed_cost cost_per_km cost_per_hour fuel_per_km idle_fuel_per_hour fuel_price co2_per_litre "
    "unserved_price packing_price",
    marked("Capital and fees"): "truck_price truck_years capital_cost capital_years interest_percent yearly_cost "
    "yearly_income gate_fee",
    marked("Tables"): "meanings encoding time_zone",
    marked("Holidays"): "holiday_day collection_days date_order",
    marked("Report"): "plan_name measured times_a_week language paper wording",
    marked("Units"): "units amount_unit currency",
    marked("Search"): "objective balance compactness compact_areas time_limit iterations seed method polish",
    marked("Published methods"): "ants trail_decay q0 generations population_size crossover_rate mutation_rate "
    "selection_pressure particles own_pull swarm_pull most_inertia least_inertia sigma visibility_power evaporation",
}
OWN_HEADING = marked("This tool")
"""For what only one job has."""
_HEADING_OF = {name: heading for heading, names in _NAMES.items() for name in names.split()}
_RANKS = {name: rank for rank, name in enumerate(_HEADING_OF)}


def heading_of(name: str) -> str:
    return _HEADING_OF.get(name, OWN_HEADING)


def rank_of(name: str) -> int:
    """Return a key that sorts the names by heading. Those under none come first."""
    return _RANKS.get(name, -1)
