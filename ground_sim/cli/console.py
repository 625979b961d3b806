"""Everything that commands print. Users' text never acts as markup or as control codes."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

# Control codes, line separators and the marks that reorder text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def plain(text: object) -> str:
    """The text on one line, with every control code spelt out."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def say(*lines: object) -> None:
    """Print each argument as one `plain` line."""
    for line in lines:
        _write(sys.stdout, plain(line))


def complain(message: str) -> None:
    """Print an error or a warning. Its later lines are indented, so none can pose as another."""
    _write(sys.stderr, "slewplan: " + "\n  ".join(map(plain, message.split("\n"))))


def count(number: int, noun: str) -> str:
    """Such as "1 target" or "1,000 targets"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, errors="backslashreplace").decode(encoding), file=stream)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Yield `show(stage, fraction)`, which draws only on a terminal. None is an unknown share."""
    if not sys.stderr.isatty():
        yield lambda stage, fraction: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        measured, endless = (bar.add_task("", total=total, visible=False) for total in (1, None))

        def show(stage: str, fraction: float | None) -> None:
            # Rich stops a task's clock for good once it is complete, and stages share the task.
            done = min(fraction or 0.0, 0.999)
            bar.update(measured, description=plain(stage), completed=done)
            bar.update(measured, visible=fraction is not None)
            bar.update(endless, description=plain(stage), visible=fraction is None)

        yield show
