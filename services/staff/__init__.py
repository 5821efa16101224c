"""The libraries' staff.

The rules that run when its models are written are listed in `services/rules/staff.py`.
"""
