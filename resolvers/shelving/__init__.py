"""Browsing shelves, Cutter marks and labels."""
