"""Running a GraphQL document: its context, its limits, its errors and the executor."""
