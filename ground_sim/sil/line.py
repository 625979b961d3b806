"""What the ground needs of the wire to a processor."""

from __future__ import annotations

from typing import Protocol


class Line(Protocol):
    """A stream of bytes each way, and a reset button."""

    def write(self, data: bytes) -> None:
        """Send bytes up, without waiting."""

    def read(self, wait_s: float) -> bytes:
        """What has come down, waiting at most about `wait_s` for the first of it."""

    def reset(self) -> None:
        """Reset the processor. Only its non-volatile memory survives."""

    def close(self) -> None:
        """Stop the processor, and release what it holds."""
