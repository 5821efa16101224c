"""Loading a spreadsheet's copies, members, loans and vendors."""
