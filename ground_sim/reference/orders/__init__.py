"""What orders add to the model: worth that depends on the start, and sets of views."""
