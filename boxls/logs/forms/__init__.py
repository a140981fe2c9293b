"""The first step of reading a log: each form cuts a line into named cells."""
