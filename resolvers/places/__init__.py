"""Queries and mutations for libraries, and the floors, rooms and shelves in them."""
