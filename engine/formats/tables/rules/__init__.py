"""Turns one row of a table into a message: an order, an event or an MBO record."""
