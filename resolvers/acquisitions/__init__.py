"""How things enter the library, and what they cost."""
