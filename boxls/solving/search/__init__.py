"""The optional search step of spec/search.md. It is an extension, and not the paper's."""
