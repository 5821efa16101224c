"""Queries and mutations for what can be booked, and for bookings."""
