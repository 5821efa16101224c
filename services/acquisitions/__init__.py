"""How things enter the library, and what they cost.

The rules that run when its models are written are listed in `services/rules/acquisitions.py`.
"""
