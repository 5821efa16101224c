"""Keeping headings as the present records give them, in whatever order and versions those came."""
