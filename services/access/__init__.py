"""Who may sign in, and what they may do.

The rules that run when its models are written are listed in `services/rules/access.py`.
"""
