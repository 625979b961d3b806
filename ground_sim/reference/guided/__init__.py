"""The model with guidance: tracking's rules of time, the anchor, and the attitude at any time."""
