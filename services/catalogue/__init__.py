"""Cataloguers' rules: hierarchies, merging and splitting."""
