"""BIBFRAME 2, read and written."""
