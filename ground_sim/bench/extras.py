"""The optional packages."""

from __future__ import annotations

from importlib.util import find_spec

from ground_sim.errors import InputError, install_remedy


def remedy() -> str:
    return install_remedy("bench")


def has(package: str) -> bool:
    return find_spec(package) is not None


def require(package: str, purpose: str) -> None:
    if not has(package):
        raise InputError(f"{purpose} needs the package {package}; {remedy()}")
