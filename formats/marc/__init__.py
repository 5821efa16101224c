"""MARC 21: reading files and mapping their records."""
