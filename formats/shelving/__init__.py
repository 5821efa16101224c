"""Cutter marks and tables, and printed labels."""
