"""Deciding which works the records describe, and writing those works."""
