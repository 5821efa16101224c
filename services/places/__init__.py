"""Libraries, their rooms and their opening hours.

The rules that run when its models are written are listed in `services/rules/places.py`.
"""
