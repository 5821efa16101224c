"""Classification schemes: their notations, class marks, and the files that list classes."""
