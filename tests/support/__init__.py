"""What several test files share. The tests of `boxls/support/` are here too."""
