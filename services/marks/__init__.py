"""Cutter marks."""
