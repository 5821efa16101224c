"""Notices: their templates, the inbox, and mail.

The rules that run when its models are written are listed in `services/rules/notifications.py`.
"""
