"""Persons, their cards and their forms."""
