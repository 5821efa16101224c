"""Catalogue queries and mutations."""

from ...services.catalogue import rules as rules
