"""Problem files, and the formulas in them."""
