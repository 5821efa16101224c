"""The web server: /graphql, the other routes, and what surrounds each request."""
