"""Flying a plan's attitude in Basilisk, with reaction wheels and a controller."""

from ground_sim.fly.flying import Flight, fly_plan

__all__ = ["Flight", "fly_plan"]
