"""The output types of the catalogue graph."""

from . import kinds as kinds
