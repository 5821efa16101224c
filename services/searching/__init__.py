"""Searching and walking the catalogue, on top of the index and the database."""
