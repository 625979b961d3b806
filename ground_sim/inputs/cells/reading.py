"""The former place of `Reading`, until the orbit readers import it from its own."""

from ground_sim.inputs.reading import Reading

__all__ = ["Reading"]
