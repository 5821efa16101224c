"""Persons, their memberships and their forms."""
