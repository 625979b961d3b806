"""What orders add to one observation: its worth, and its convergence with another."""
