"""Journals, subscriptions and binding.

The rules that run when its models are written are listed in `services/rules/serials.py`.
"""
