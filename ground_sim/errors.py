"""The two ways in which a command fails, the warning that it can give, and a common remedy."""


class InputError(ValueError):
    """Bad input, exit status 2. The message names the file, the line or key, and the remedy."""


class PlanError(RuntimeError):
    """A plan or a check failed, exit status 1."""


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what was meant."""


def install_remedy(extra: str) -> str:
    """What to tell a user who lacks a package of this optional extra."""
    from importlib import metadata  # slow to import, and seldom needed

    remedy = f'install the {extra} extra with `pip install ".[{extra}]"` in a checkout of slewplan'
    try:
        needs = [each.partition(";") for each in metadata.requires("slewplan") or ()]
    except metadata.PackageNotFoundError:
        return remedy
    packages = " ".join(f'"{package}"' for package, _, when in needs if f'"{extra}"' in when)
    return f"{remedy}, or else with `pip install {packages}`"
