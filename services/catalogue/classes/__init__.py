"""Classes as subjects: their outlines, the works filed in them, and the headings placed under them."""
