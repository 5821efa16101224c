"""What output types are built from: linked fields, connections, nodes and payloads."""
