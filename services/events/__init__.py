"""The libraries' events.

The rules that run when its models are written are listed in `services/rules/events.py`.
"""
