"""The campaign of `boxls verify`: generated problems, run on the reference and checked."""
