"""Carts, transfer stations and trucks: bring as much as can be brought to the landfill."""
