"""Persons, their memberships and their forms.

The rules that run when its models are written are listed in `services/rules/people.py`.
"""
