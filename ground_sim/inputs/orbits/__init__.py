"""The scenario's orbit, from its keys or from a file."""
