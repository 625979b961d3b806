"""Bytes to text, rows or trees, within limits. These know nothing of what a file means."""
