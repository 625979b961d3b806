"""`slewplan xtce`."""

from __future__ import annotations

import argparse

from ground_sim.cli.console import say
from ground_sim.cli.link_options import add_apid
from ground_sim.cli.options import add_output
from ground_sim.outputs.files import write_text
from ground_sim.sil.station.xtce import xtce_dictionary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output(parser, "slewplan.xml")
    add_apid(parser)


def run(arguments: argparse.Namespace) -> int:
    write_text(arguments.output, xtce_dictionary(arguments.apid))
    say(f"Wrote {arguments.output}", "Open the link with HELLO and one_record = 1.")
    return 0
