"""Cataloguers' rules: hierarchies, merging and splitting.

The rules that run when its models are written are listed in `services/rules/catalogue.py`.
"""
