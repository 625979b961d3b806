"""Builds the C core into `flight._core`. Everything else is in pyproject.toml."""

from setuptools import setup

setup(cffi_modules=["flight/build_core.py:builder"])
