"""The scenario's targets, from a file of any kind."""
