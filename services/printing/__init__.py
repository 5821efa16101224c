"""Print jobs: their files, their price, and their way to a printer."""
