"""packets.def against the documentation, the C headers and the wire."""

import re
from dataclasses import asdict
from pathlib import Path

import pytest
from flight._core import ffi

import flight
from ground_sim.sil import packets
from ground_sim.sil.constants import STATUSES
from ground_sim.sil.records import LAYOUTS, decode, encode
from ground_sim.sil.sources import CSRC
from tests.ground_sim.sil import packet_page, rigs

PAGE = packet_page.PAGE.read_text(encoding="utf-8")


def test_every_entry_of_the_table_is_read():
    text = (CSRC / "link" / "packets.def").read_text()
    entries = re.findall(r"^ *[A-Z]+\(", text, re.MULTILINE)
    assert len(entries) == sum(1 + len(layout.fields) for layout in LAYOUTS.values())
    codes = [layout.code for layout in LAYOUTS.values()]
    assert codes == sorted(set(codes)), "the handler searches them by halves"


def test_the_page_has_every_record_as_it_is():
    assert packet_page.with_current_tables(PAGE) == PAGE, packet_page.__doc__
    assert re.findall(r"^\| 0x.. \| `(\w+)`", PAGE, re.MULTILINE) == list(LAYOUTS)


def test_every_outcome_of_the_header_is_read():
    header = (CSRC / "include" / "slewplan_link.h").read_text()
    names = set(re.findall(r"SLP_LINK_E_\w+", header))
    assert {name for name, _ in STATUSES.values()} == names


def test_the_page_shows_the_very_bytes():
    target = encode("ADD_TARGET", id=7, value=500, duration_ms=20_000)
    page = (CSRC.parent / "docs/embedding/packets.md").read_text(encoding="utf-8")
    assert [bytes.fromhex(line) for line in re.findall(r"^12b3 .*", page, re.MULTILINE)] == [
        packets.command_packet(0, encode("HELLO")),
        packets.command_packet(1, target + encode("NOOP")),
    ]


def members(path, ctype):
    if ctype.kind == "struct":
        for name, field in ctype.fields:
            yield from members(f"{path}.{name}", field.type)
    elif ctype.kind == "array" and ctype.item.kind == "struct":
        for index in range(ctype.length):
            yield from members(f"{path}[{index}]", ctype.item)
    else:
        yield path


def test_every_member_of_every_struct_crosses_the_link():
    carried = {field.name for layout in LAYOUTS.values() for field in layout.fields}
    held = re.findall(r"    (slp_(?!link)\w+) (\w+);", (CSRC / "link" / "record.h").read_text())
    wanted = {path for c_type, name in held for path in members(name, ffi.typeof(c_type))}
    assert len(wanted) > 60
    assert wanted <= carried


def test_every_call_of_the_core_is_reachable():
    not_for_flight = ("slewplan_inspect.h", "slewplan_link.h")
    headers = [path for path in (CSRC / "include").glob("*.h") if path.name not in not_for_flight]
    calls = re.findall(r"^slp_status (slp_\w+)\(", "".join(map(Path.read_text, headers)), re.M)
    handler = "".join(path.read_text() for path in (CSRC / "link").glob("*.c"))
    assert len(calls) > 15
    unused = {
        call for call in calls if f"{call}(" not in handler and f"{call}_slice(" not in handler
    }
    # These need no planner, so the ground calls them for itself.
    assert unused == {"slp_size_population", "slp_saved_capacity", "slp_publish_segment"}


def test_a_record_comes_back_as_it_went():
    state = rigs.problem().state
    assert list(decode(encode("REPLAN", state=state))) == [("REPLAN", {"state": asdict(state)})]


def test_telemetry_of_a_later_release_is_read():
    assert list(decode(b"\xf0\x01x" + b"\x87\x06\0\0\0\7xx")) == [("TARGET", {"flags": 7})]


@pytest.mark.parametrize("target", [-1, 2**32])
def test_a_number_that_does_not_fit_is_named(target):
    with pytest.raises(OverflowError, match=f"id = {target} does not fit u32"):
        encode("UNPIN", id=target)


def test_a_field_that_is_not_given_is_zero():
    """As a program needs that was written before the field was added."""
    old = {"now_ms": 1, "end_ms": 2, "commit_ms": 0, "abandon": 0, "pointing": (0, 0, 1)}
    assert encode("REPLAN", state=old) == encode("REPLAN", state=flight.State(**old))


def test_a_misspelt_field_is_not_taken_for_zero():
    with pytest.raises(TypeError, match="PIN has no start; it takes id, start_ms"):
        encode("PIN", id=1, start=5)
