import pytest

from ground_sim.errors import PlanError
from ground_sim.sil.stack import Chain, deepest_chain


def graph(frames, calls, kind="static", place="csrc/search/x.c:1:1"):
    nodes = [
        f'node: {{ title: "{name}" label: "{name}\\nx.c:1:1\\n{size} bytes ({kind})" }}'
        for name, size in frames.items()
    ]
    edges = [
        f'edge: {{ sourcename: "{caller}" targetname: "{callee}" label: "{place}" }}'
        for caller, callee in map(str.split, calls)
    ]
    return "\n".join(nodes + edges)


def test_the_heaviest_chain_wins_over_the_longest():
    frames = {"port_main": 8, "a": 8, "b": 8, "x.c:heavy": 100, "y.c:heavy": 999}
    calls = ["port_main a", "a b", "port_main x.c:heavy", "x.c:heavy __divdi3"]
    assert deepest_chain(graph(frames, calls)) == Chain(172, ("port_main", "heavy", "__divdi3"))


def test_the_handler_may_call_its_hooks():
    frames = {"port_main": 8, "main.c:port_stack_bytes": 24}
    text = graph(frames, ["port_main __indirect_call"], place="/x/csrc/link/answer.c:1:1")
    assert deepest_chain(text).stack_bytes == 32


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (graph({"port_main": 8, "a": 8}, ["port_main a", "a a"]), "recursion a > a"),
        (graph({"port_main": 8}, [], kind="dynamic"), "sizes its own"),
        (graph({"port_main": 8}, ["port_main __indirect_call"]), "calls a pointer"),
        (graph({"port_main": 8}, ["port_main printf"]), "no frame size for printf"),
        ("", "no frame size for port_main"),
    ],
)
def test_what_has_no_bound_is_refused(text, cause):
    with pytest.raises(PlanError, match=cause):
        deepest_chain(text)


def test_a_copy_that_the_linker_merged_has_the_frame_and_the_calls_of_the_one_that_it_kept():
    frames = {"port_main": 8, "x:kept": 16, "g": 32}
    text = graph(frames, ["port_main x:merged", "x:kept g"]) + "\nsame: kept merged"
    assert deepest_chain(text).stack_bytes == 56
