"""Loading SKOS concepts and MARC authority records into subjects and agents."""
