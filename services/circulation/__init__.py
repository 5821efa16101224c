"""Loans, holds, reservations and fees. Every write here holds the circulation lock.

The rules that run when its models are written are listed in `services/rules/circulation.py`.
"""
