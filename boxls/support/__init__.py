"""Child processes, output files, progress and printable text. None of it knows the method."""
