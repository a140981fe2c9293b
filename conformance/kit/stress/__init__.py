"""Level stress: awkward problems, for any solver for bounds."""
