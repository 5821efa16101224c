"""A copy from its accession to its write-off.

The rules that run when its models are written are listed in `services/rules/stock.py`.
"""
