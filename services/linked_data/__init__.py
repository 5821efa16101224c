"""The graph as BIBFRAME resources."""
