"""The two ways in which a command fails, and the warning that it can give."""


class InputError(ValueError):
    """Bad input, exit status 2. The message names the file, the line or key, and the remedy."""


class PlanError(RuntimeError):
    """A plan or a check failed, exit status 1."""


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what was meant."""
