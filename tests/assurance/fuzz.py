"""libFuzzer on the core's entry points: python -m tests.assurance.fuzz [--seconds N]"""

import argparse
import re
import shutil
import subprocess
import sys

import flight
from tests.assurance.building import BUILD, HARNESS, SANITIZING, build, core_sources
from tests.assurance.missions import make_mission
from tests.assurance.scripts import (
    flight_script_of,
    flights_of,
    in_flight,
    saves_of,
    script_of,
    uplink_of,
)


def flight_scripts_of(mission):
    if mission.problem.ephemeris is None or not mission.capacity.outcomes:
        return []
    return [flight_script_of(mission, 20_000, 3000, troubled=each) for each in (False, True)]


FUZZERS = {
    "packets": lambda mission: [uplink_of(mission), *flights_of(mission)],
    "save": saves_of,
    "loader": lambda mission: [script_of(mission)],
    "flight": flight_scripts_of,
    "segment": lambda mission: [segment for _, segment in in_flight(mission)],
}
READER_ROOMS = "segment", "attitude", "geometry", "math"
SLOWEST_INPUT_S = 20  # one that takes longer counts as a hang
LARGEST_INPUT_BYTES = 32768


def build_segment_fuzzer():
    """Made-up words may overflow or break an assert, but may not crash or hang the reader."""
    flags = ["-O1", "-g", "-fsanitize=fuzzer,address,bounds,integer-divide-by-zero"]
    flags += ["-fno-sanitize-recover=all", "-fno-sanitize-coverage=trace-cmp"]
    reader = [source for source in core_sources() if source.parent.name in READER_ROOMS]
    return build("fuzz_segment", "clang", [HARNESS / "fuzz_segment.c", *reader], lambda _: flags)


def build_fuzzer(name):
    if name == "segment":
        return build_segment_fuzzer()

    def flags_for(source):
        unguided = f"-fsanitize-coverage-ignorelist={HARNESS / 'unguided.txt'}"
        # Tracing comparisons is slow, and helps only where input is vetted.
        vets = source.parent.name in ("planner", "link") or "state" in source.name
        untraced = [] if vets else ["-fno-sanitize-coverage=trace-cmp"]
        return ["-O2", *SANITIZING, "-fsanitize=fuzzer", unguided, *untraced]

    entry = "fuzz_loader" if name == "flight" else f"fuzz_{name}"
    harness = [HARNESS / f"{each}.c" for each in (entry, "exercise", "script", "flying", "mending")]
    return build(f"fuzz_{name}", "clang", harness + core_sources(), flags_for)


def seed_missions():
    """Small ones run fast. Only the large ones have enough windows for the beam search."""
    for number, algorithm in enumerate(flight.ALGORITHMS):
        for kind in ("usual", "extreme", "sighted", "tracking", "orders"):
            yield make_mission(number, 5, 1500, algorithm, kind)
    for number in range(6):
        yield make_mission(number, 4, 60_000, kind="whole")
        yield make_mission(number, 5, 4000, kind="steered")
    for number in range(2):
        yield make_mission(number, 5, 40_000, kind="fixed")
    for number in range(10, 34):
        yield make_mission(number, 4, 2000, kind="extreme")
        yield make_mission(number, 36, 20_000, kind="extreme" if number % 4 else "usual")


def limits_dictionary(byte_order):
    """Each stated limit, the numbers beside it and their negatives, in libFuzzer's syntax."""
    limits = [*flight.LIMITS.values(), 0, 2**16 - 1, 2**22, 2**26, 2**28, 2**31 - 1, 2**63 - 2]
    numbers = {sign * (limit + near) for limit in limits for near in (-1, 0, 1) for sign in (1, -1)}
    words = [
        number.to_bytes(4 if -(2**31) <= number < 2**31 else 8, byte_order, signed=True)
        for number in sorted(numbers)
    ]
    return "".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words)


def fuzz(name, seconds, seed):
    """Whether a run from the seeds alone found nothing."""
    program, folder = build_fuzzer(name), BUILD / name
    corpus, dictionary, log = folder / "corpus", folder / "limits.dict", folder / "log.txt"
    shutil.rmtree(corpus, ignore_errors=True)
    corpus.mkdir(parents=True)
    inputs = sorted({data for mission in seed_missions() for data in FUZZERS[name](mission)})
    for number, data in enumerate(inputs):
        (corpus / f"seed-{number}").write_bytes(data)
    dictionary.write_text(
        limits_dictionary("big" if name in ("packets", "save") else sys.byteorder)
    )
    options = {
        "max_total_time": seconds,
        "timeout": SLOWEST_INPUT_S,
        "max_len": LARGEST_INPUT_BYTES,
        "seed": seed,
        "dict": dictionary,
        "artifact_prefix": f"{folder}/",
        "entropic_scale_per_exec_time": 1,
        "detect_leaks": 0,
    }
    with log.open("w") as output:
        command = [program, *(f"-{key}={value}" for key, value in options.items()), corpus]
        passed = subprocess.run(command, stderr=output, check=False).returncode == 0
    text = log.read_text(errors="replace")
    if passed:
        runs, edges = re.findall(r"#(\d+)\s+DONE\s+cov: (\d+)", text)[0]
        print(f"{name}: {int(runs):,} inputs from {len(inputs)} seeds, {edges} edges, no finding")
    else:
        report = [line[:200] for line in text.splitlines() if not line.startswith("#")]
        print(*report[-50:], f"{name}: FAILED. To see it again: {program} THE_INPUT", sep="\n")
    return passed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=FUZZERS, action="append")
    parser.add_argument("--seconds", type=int, default=600, help="for each fuzzer")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    outcomes = [fuzz(name, given.seconds, given.seed) for name in given.only or FUZZERS]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
