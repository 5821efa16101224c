"""Tables, constraints, enums, and who may see each row."""
