"""The specification as code: types, definitions, constants, claims and the trace format."""
