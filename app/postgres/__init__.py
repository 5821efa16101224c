"""Running the embedded PostgreSQL, and migrating any database."""
