"""Plans a fleet. The ground shares out the orders, and the core makes each satellite's plan."""

from ground_sim.planning.fleet.job import plan_fleet

__all__ = ["plan_fleet"]
