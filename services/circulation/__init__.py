"""Loans, holds, reservations and fees. `scanning.py` says in which order their rows are locked.

The rules that run when its models are written are listed in `services/rules/circulation.py`.
"""
