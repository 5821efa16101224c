"""Queries and mutations for persons, memberships and forms."""
