"""The project as validated, immutable data, and its file."""
