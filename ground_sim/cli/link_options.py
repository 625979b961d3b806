"""The arguments that the ground station's commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable

from ground_sim.sil.constants import APID, MAX_APID


def add_apid(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--apid",
        metavar="N",
        type=number_up_to(MAX_APID),
        default=APID,
        help="the handler's APID (default: %(default)s)",
    )


def number_up_to(most: int) -> Callable[[str], int]:
    """An argument from 0 to `most`, such as 691 or 0x2B3."""

    def number(text: str) -> int:
        value = int(text, 16 if text.lower().startswith("0x") else 10)
        if not 0 <= value <= most:
            raise argparse.ArgumentTypeError(f"{text} is out of range; use 0 to {most}")
        return value

    return number
