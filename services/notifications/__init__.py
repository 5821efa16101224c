"""Notices: their templates, and putting them in the inbox and the outbox.

The rules that run when its models are written are listed in `services/rules/notifications.py`.
"""
