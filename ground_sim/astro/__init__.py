"""Time, frames, orbits and the geometry of a view."""
