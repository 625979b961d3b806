"""Orders as customers place them: how they are cut into targets, and what they earn."""
