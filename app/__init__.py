"""The command line, the ASGI application, settings and the embedded PostgreSQL."""

from ..migrations import released_names as released_names
