"""Text, numbers and trace files, as they are stored."""
