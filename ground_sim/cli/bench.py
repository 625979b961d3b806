"""`slewplan bench`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from ground_sim.bench import extras
from ground_sim.bench.campaign import Campaign
from ground_sim.bench.cases import Case, scenario_paths
from ground_sim.bench.command import command_costs
from ground_sim.bench.curves import score_curves
from ground_sim.bench.equal_time import compare_at_equal_time
from ground_sim.bench.findings import Findings
from ground_sim.bench.fleet_sets import FLEET_SETS, fleet_paths
from ground_sim.bench.fleets import fleet_scores
from ground_sim.bench.generate import SETS, write_scenarios
from ground_sim.bench.journal import Journal
from ground_sim.bench.lookahead import lookahead_gains
from ground_sim.bench.onboard import instruction_counts
from ground_sim.bench.order_books import BOOKS, SCALING_BOOKS, write_order_books
from ground_sim.bench.paper import paper_experiment
from ground_sim.bench.peer import Peer
from ground_sim.bench.race import race
from ground_sim.bench.scores import seed_scores
from ground_sim.bench.tracking import compare_maneuvers
from ground_sim.cli.console import count, plain, progress_bar, say
from ground_sim.cli.input_checks import add_input_options
from ground_sim.cli.options import add_output, usable_cores, whole_number
from ground_sim.errors import InputError
from ground_sim.examples import EXAMPLES
from ground_sim.fly.flying import require_dynamics
from ground_sim.inputs import load_scenario
from ground_sim.outputs.files import write_bytes, write_text
from ground_sim.sil.ports import PORTS, find_port

_MOST_ROUNDS = 10**9
_MOST_SEEDS = 10_000
_BOOK_SETS = {"orders": BOOKS, "orders-scaling": SCALING_BOOKS}


def _between(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not low <= (number := whole_number(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is out of range; use {low} to {high:,}")
        return number

    return parse


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _add_number(
    parser: argparse.ArgumentParser, name: str, default: int, low: int, high: int, meaning: str
) -> None:
    explanation = f"{meaning} (default: %(default)s)"
    parser.add_argument(
        name, metavar="N", type=_between(low, high), default=default, help=explanation
    )


def _add_seeds(parser: argparse.ArgumentParser, default: int) -> None:
    _add_number(parser, "--seeds", default, 1, _MOST_SEEDS, "runs of each solver")


def _add_rounds(parser: argparse.ArgumentParser, default: int, least: int = 0) -> None:
    meaning = "of ruin-and-recreate" + ("" if least else "; 0 leaves it out")
    _add_number(parser, "--rounds", default, least, _MOST_ROUNDS, meaning)


def _add_peer(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--pyvrp", metavar="SECONDS", type=_seconds, help="also run PyVRP, so long for each width"
    )
    parser.add_argument(
        "--widths",
        metavar="S,S",
        type=lambda text: [_seconds(each) for each in text.split(",")],
        default="10,15,25,40,60",
        help="PyVRP's slice widths in seconds (default: %(default)s)",
    )


def _add_campaign(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", metavar="N", type=_between(1, 1024), help="local processes (default: one a core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The default experiment is `curves`. Each has a --help of its own."
    experiments = parser.add_subparsers(title="experiments", metavar="EXPERIMENT", dest="name")

    def experiment(name: str, summary: str, *built_in: str) -> argparse.ArgumentParser:
        sources = (
            f"a fleet's file, or a generated set: {' or '.join(FLEET_SETS)}"
            if name == "fleets"
            else "a file, a folder of them with an optional best.csv, a built-in name, or a "
            f"generated set: {', '.join([*SETS, *_BOOK_SETS])}"
        )
        sub = experiments.add_parser(name, help=summary, description=f"Measure {summary}.")
        sub.add_argument(
            "scenarios",
            metavar="SCENARIO",
            nargs="*",
            default=built_in,
            help=f"{sources} (default: {' '.join(built_in)})",
        )
        add_output(sub, "slewplan-bench", "FOLDER")
        _add_number(sub, "--set-seed", 1, 0, 2**32 - 1, "the seed of a generated set")
        add_input_options(sub)
        return sub

    curves = experiment("curves", "score against work and time, for every solver", *EXAMPLES)
    scores = experiment("scores", "auto's score over many seeds", *EXAMPLES)
    racing = experiment("race", "how much sooner auto reaches its rivals' scores", "dense300")
    equal = experiment("equal-time", "auto against the baseline in the same time", *EXAMPLES)
    paper = experiment("paper", "the paper's experiment and its claims", "paper50", "paper100")
    onboard = experiment("onboard", "instructions on an emulated processor", "dense100")
    experiment("command", "the time and memory of the whole plan command", "scaling")
    tracking = experiment("tracking", "tracking beside rest_to_rest", "dense100")
    _add_number(tracking, "--turns", 12, 0, 10_000, "turns of each plan to hold to the optimum")
    tracking.add_argument("--fly", action="store_true", help="also fly each plan in Basilisk")
    ahead = experiment("lookahead", "what seeing the cloud ahead gains", "lookahead")
    _add_number(ahead, "--skies", 2, 1, _MOST_SEEDS, "synthetic skies for each condition")
    fleets = experiment("fleets", "a fleet's score, time and memory", "fleets")
    fleets.add_argument(
        "--no-rival", action="store_true", help="leave out planning one satellite after another"
    )

    for sub, seeds in ((curves, 3), (scores, 10), (racing, 5), (onboard, 10)):
        _add_seeds(sub, seeds)
    _add_number(equal, "--seeds", 5, 2, _MOST_SEEDS, "runs of each solver")
    _add_rounds(curves, 2000, least=1)
    _add_rounds(scores, 0)
    _add_rounds(racing, 20_000)
    _add_number(scores, "--budget", 0, 0, 10**15, "auto's work; 0 is sized to the problem")
    _add_number(paper, "--groups", 10, 1, 100, "groups of runs")
    _add_number(paper, "--runs", 50, 2, _MOST_SEEDS, "runs of each algorithm in a group")
    onboard.add_argument(
        "--processor", type=str.lower, choices=PORTS, default="leon3", help="(default: leon3)"
    )
    for sub in (curves, racing):
        _add_peer(sub)
    for sub in (curves, scores, paper, onboard):
        _add_campaign(sub)
    openers = (*experiments.choices, "-h", "--help")
    parser.set_defaults(
        complete=lambda words: words if words and words[0] in openers else ["curves", *words]
    )


def run(arguments: argparse.Namespace) -> int:
    options, folder = vars(arguments), arguments.output
    peer = Peer(arguments.pyvrp, arguments.widths) if options.get("pyvrp") else None
    _check(arguments, peer)
    if arguments.name == "fleets":
        return _run_fleets(arguments)
    paths = scenario_paths([_written(source, arguments) for source in arguments.scenarios])
    folder.mkdir(parents=True, exist_ok=True)
    with progress_bar() as show:
        campaign = Campaign(
            journal=Journal(folder / "runs.sqlite"),
            jobs=options.get("jobs") or usable_cores(),
            scheduler=options.get("scheduler"),
            show=show,
        )
        findings = _measure(arguments, paths, campaign, peer)
    say(*findings.lines)
    if campaign.reused:
        say(f"Took {count(campaign.reused, 'earlier run')} from {folder / 'runs.sqlite'}")
    _save(findings, folder / f"{arguments.name}.md")
    return 0


def _run_fleets(arguments: argparse.Namespace) -> int:
    folder, seed = arguments.output, arguments.set_seed
    folder.mkdir(parents=True, exist_ok=True)
    paths = [path for source in arguments.scenarios for path in fleet_paths(source, folder, seed)]
    with progress_bar() as show:
        findings = fleet_scores(paths, show, rival=not arguments.no_rival)
    say(*findings.lines)
    _save(findings, folder / "fleets.md")
    return 0


def _check(arguments: argparse.Namespace, peer: Peer | None) -> None:
    """Refuse now what would fail after long work."""
    if arguments.output.exists() and not arguments.output.is_dir():
        raise InputError(f"{arguments.output}: is a file; give the name of a folder")
    if arguments.name == "race" and not (arguments.rounds or peer):
        raise InputError("race: there is no rival; give --rounds or --pyvrp")
    if arguments.name == "onboard":
        find_port(arguments.processor).require_tools()


def _written(source: str, arguments: argparse.Namespace) -> str:
    """The source, or the folder that the generated set of that name has been written to."""
    folder = arguments.output / f"{source}-{arguments.set_seed}"
    if source in SETS:
        write_scenarios(folder, SETS[source], arguments.set_seed)
    elif source in _BOOK_SETS:
        write_order_books(folder, _BOOK_SETS[source], arguments.set_seed)
    else:
        return source
    return str(folder)


def _measure(
    arguments: argparse.Namespace, paths: list[Path], campaign: Campaign, peer: Peer | None
) -> Findings:
    if arguments.name == "command":
        return command_costs(paths, campaign.show)
    if arguments.name == "tracking":
        if arguments.fly:
            require_dynamics()
        scenarios = [load_scenario(path) for path in paths]
        return compare_maneuvers(scenarios, campaign.show, arguments.turns, arguments.fly)
    if arguments.name == "lookahead":
        return lookahead_gains(list(map(load_scenario, paths)), campaign.show, arguments.skies)
    campaign.show("Finding windows", None)
    cases = [Case.load(path) for path in paths]
    match arguments.name:
        case "scores":
            return seed_scores(cases, campaign, arguments.seeds, arguments.budget, arguments.rounds)
        case "race":
            return race(cases, campaign.show, arguments.seeds, arguments.rounds, peer)
        case "equal-time":
            return compare_at_equal_time(cases, campaign.show, arguments.seeds)
        case "paper":
            return paper_experiment(cases, campaign, arguments.groups, arguments.runs)
        case "onboard":
            return instruction_counts(cases, campaign, arguments.seeds, arguments.processor)
    return score_curves(cases, campaign, arguments.seeds, arguments.rounds, peer)


def _save(findings: Findings, page: Path) -> None:
    write_text(page, "\n".join(map(plain, findings.lines)))
    say(f"Wrote {page}")
    if findings.charts and extras.has("matplotlib"):
        from ground_sim.bench.plots import draw

        write_bytes(page.with_suffix(".png"), draw(findings.charts))
        say(f"Wrote {page.with_suffix('.png')}")
    elif findings.charts:
        say(f"For the plot, {extras.remedy()}.")
