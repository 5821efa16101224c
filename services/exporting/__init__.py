"""Streaming the catalogue out."""
