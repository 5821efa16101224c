"""The command line, the ASGI application, settings and the embedded PostgreSQL."""
