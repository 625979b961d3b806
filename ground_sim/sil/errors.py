"""The ways in which a processor or its link fails."""

from __future__ import annotations

from ground_sim.errors import InputError, PlanError


class MissingToolError(InputError):
    """A compiler or an emulator is not installed. The message names the packages."""


class LinkError(PlanError):
    """The processor is dead or does not answer."""


class HandlerError(PlanError):
    """The command handler refused a command. `status` is the name of the cause."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status = status
