"""The core's error codes as exceptions."""

from flight._core import ffi, lib

STATUS_NAMES: dict[int, str] = {lib.SLP_OK: "SLP_OK", lib.SLP_DONE: "SLP_DONE"} | {
    getattr(lib, name): name
    for name in dir(lib)
    if name.startswith("SLP_E_") and name != "SLP_E_FIRST"
}


class CoreError(Exception):
    """The core refused a call. `status` is the code's name in `slewplan.h`."""

    def __init__(self, code: int, subject: str = "") -> None:
        super().__init__(code, subject)
        self.code = code
        self.status = STATUS_NAMES.get(code, str(code))
        self.subject = subject

    def __str__(self) -> str:
        text = ffi.string(lib.slp_status_text(self.code)).decode()
        return f"{self.subject}{': ' if self.subject else ''}{text} ({self.status})"


class ExhaustedError(CoreError):
    """Store number `store` runs out at `time_ms`, even with no observation."""

    def __init__(self, store: int, time_ms: int) -> None:
        super().__init__(lib.SLP_E_EXHAUSTED, f"store {store} at {time_ms} ms")
        self.args = (store, time_ms)
        self.store = store
        self.time_ms = time_ms


def checked(code: int, subject: str = "") -> int:
    """Returns an outcome, and raises an error."""
    if code >= lib.SLP_E_FIRST:
        raise CoreError(code, subject)
    return code
