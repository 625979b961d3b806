"""The ground side of slewplan."""
