"""Where copies stand, their Cutter marks, and their labels."""
