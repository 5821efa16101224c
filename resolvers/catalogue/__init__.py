"""Catalogue queries and mutations."""
