"""Print jobs: their files, their price, and their way to a printer.

The rules that run when its models are written are listed in `services/rules/printing.py`.
"""
