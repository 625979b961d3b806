"""The two ways in which a command fails, the warning that it can give, and a common remedy."""


class InputError(ValueError):
    """Bad input, exit status 2. The message names the file, the line or key, and the remedy."""


class PlanError(RuntimeError):
    """A plan or a check failed, exit status 1."""


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what was meant."""


def install_remedy(extra: str) -> str:
    """What to tell a user who lacks a package of this optional extra."""
    return f'install the {extra} extra with `pip install ".[{extra}]"` in a checkout of slewplan'
