"""The flight segment and the mailbox, as the control task has them."""

import platform
import random
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import cffi
import numpy as np
import pytest
from flight._core import ffi, lib

import flight
from flight import CommandFlag
from tests.checkout import ROOT
from tests.csrc.executive.rig import MODEL, Flight, busy
from tests.csrc.executive.sky import T0, Sky

BITS = 32 * 1024
ROOMS = "segment", "attitude", "geometry", "math"
on_linux = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="needs x86-64 Linux"
)


def refused(status):
    return pytest.raises(flight.CoreError, match=f"SLP_E_{status}")


@cache
def parting():
    """A time in a turn, the segment of then, and one that parts from it 200 ms later."""
    rig = busy(lead_ms=200).fly_until("direct_turn", 1000)
    old, rig.safe = rig.executive.segment(), True
    rig.tick()
    return rig.now_ms, old, rig.executive.segment()


def flipped(words, *bits):
    words = words.copy()
    for bit in bits:
        words[bit // 32] ^= np.uint32(1 << bit % 32)
    return words


@pytest.mark.parametrize("step_ms", [240_000, 10_000])
@pytest.mark.parametrize("maneuver", [flight.TRACKING, flight.REST_TO_REST])
def test_it_gives_what_the_planner_gives(maneuver, step_ms):
    model = replace(MODEL, maneuver=maneuver, guidance=True, settle_ms=2000)
    rig = Flight(model, Sky(step_ms=step_ms), commit_ms=600_000).order_a_pass(3, mixed=True)
    rig.order(T0 + 390_000, duration_ms=40_000)
    rig.plan()
    planner = flight.Planner.restore(rig.loading.save())
    segment, phases = rig.launch().executive.segment(), set()
    # With the shorter step, the segment has only some of the table's points.
    most = (0, 0, 0) if step_ms == 240_000 else (2000, 2000, 2000)
    for time_ms in range(T0, T0 + 540_000, 397):
        ours, theirs = (
            flight.read_segment(segment, time_ms).guidance,
            planner.read_guidance(time_ms),
        )
        assert (ours.phase, ours.id, ours.flags) == (theirs.phase, theirs.id, theirs.flags)
        for name, apart in zip(("attitude_q30", "rate_nrad_s", "accel_nrad_s2"), most, strict=True):
            assert getattr(ours, name) == pytest.approx(getattr(theirs, name), abs=apart + 100), (
                name
            )
        phases.add(ours.phase)
    assert len(phases) == 6


def test_any_flipped_bit_is_corrected():
    now_ms, segment, _ = parting()
    words, (true, read) = segment.copy(), (ffi.new("slp_command *") for _ in range(2))
    pointer = ffi.from_buffer("slp_flight_segment *", words)
    assert lib.slp_read_segment(pointer, now_ms, true) == lib.SLP_OK
    true.flags |= lib.SLP_BIT_CORRECTED
    for bit in range(BITS):
        pointer.words[bit // 32] ^= 1 << bit % 32
        assert lib.slp_read_segment(pointer, now_ms, read) == lib.SLP_OK
        assert ffi.buffer(read) == ffi.buffer(true), bit
        pointer.words[bit // 32] ^= 1 << bit % 32


@pytest.mark.parametrize("apart", [None, 1, 32, 33, 32 * 32, 32 * 33])
def test_two_flipped_bits_are_found(apart):
    """At random, and in the places that could cancel in a parity: a word, a row or a diagonal."""
    now_ms, segment, _ = parting()
    chance = random.Random(apart)
    for first in (*chance.sample(range(BITS), 300), *range(BITS - 96, BITS)):
        second = (first + (apart or chance.randrange(1, BITS))) % BITS
        with refused("CORRUPT"):
            flight.read_segment(flipped(segment, first, second), now_ms)


@pytest.mark.parametrize(
    "word", [7, 8, 9, 10, 41], ids=["legs", "duties", "contacts", "points", "slabs"]
)
def test_a_count_out_of_range_is_found_even_if_the_parities_hold(word):
    now_ms, segment, _ = parting()

    def with_parities(word, bit):
        rows, columns = divmod(1020 - word, 32)
        turned = enumerate((bit, bit + columns, bit + rows), 1021)
        return flipped(segment, 32 * word + bit, *(32 * check + at % 32 for check, at in turned))

    assert flight.read_segment(with_parities(1, 7), now_ms) == flight.read_segment(segment, now_ms)
    with refused("CORRUPT"):
        flight.read_segment(with_parities(word, 7), now_ms)


def test_a_flipped_bit_is_not_passed_on_by_a_publication():
    now_ms, segment, _ = parting()
    mailbox = flight.Mailbox()
    mailbox.publish(flipped(segment, 777))
    assert mailbox.read(now_ms) == flight.read_segment(segment, now_ms)


@pytest.mark.parametrize("late", [False, True])
def test_no_flipped_bit_of_the_mailbox_changes_the_segment_in_force(late):
    now_ms, old, new = parting()
    mailbox = flight.Mailbox()
    mailbox.publish(old)
    mailbox.read(now_ms + 200 + late)
    if late:
        with refused("TIME"):
            mailbox.publish(new)
    else:
        mailbox.publish(new)
    expected, other = (
        flight.read_segment(each, now_ms + 900) for each in (old, new)[:: 2 * late - 1]
    )
    assert expected != other
    for bit in range(4 * 32):
        assert flight.Mailbox(flipped(mailbox.memory, bit)).read(now_ms + 900) == expected


def test_a_publication_waits_while_another_core_decides_on_the_last():
    now_ms, old, new = parting()
    mailbox, reading = flight.Mailbox(), 2
    mailbox.memory[reading] = 7
    mailbox.publish(old)
    with refused("BUSY"):
        mailbox.publish(new)
    mailbox.read(now_ms)
    mailbox.publish(new)


def test_what_cannot_be_read_is_refused_by_name():
    now_ms, _, segment = parting()
    assert not flight.read_segment(segment, now_ms - 1000).flags
    assert flight.read_segment(segment, 4 * 10**15).flags & CommandFlag.EXPIRED
    for time_ms in (now_ms - 1001, 4 * 10**15 + 1):
        with refused("TIME"):
            flight.read_segment(segment, time_ms)
    with refused("NO_SEGMENT"):
        flight.Mailbox().publish(0 * segment)
    with refused("SAVE_VERSION"):
        flight.read_segment(~(0 * segment), now_ms)
    with pytest.raises(ValueError, match="1024 numbers"):
        flight.read_segment(segment[1:], now_ms)


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """The reader and the rooms below it, as a library that may leave nothing undefined."""
    folder, csrc = tmp_path_factory.mktemp("reader"), ROOT / "csrc"
    sources = [path for room in ROOMS for path in (csrc / room).glob("*.c")]
    flags = "-O1", "-shared", "-fPIC", "-Wl,--no-undefined,-Bsymbolic,-z,now"
    library = folder / "libreader.so"
    includes = f"-I{csrc}", f"-I{csrc}/include"
    subprocess.run(["cc", *flags, *includes, *sources, "-o", library], check=True)
    return library


@pytest.mark.slow
@on_linux
def test_the_reader_links_alone(reader):
    now_ms, segment, _ = parting()
    own = cffi.FFI()
    own.cdef("int32_t slp_read_segment(void *, int64_t, void *);")
    ours, theirs = ffi.new("slp_command *"), bytearray(ffi.sizeof("slp_command"))
    lib.slp_read_segment(ffi.from_buffer("slp_flight_segment *", segment), now_ms, ours)
    alone = own.dlopen(str(reader))
    assert alone.slp_read_segment(own.from_buffer(segment), now_ms, own.from_buffer(theirs)) == 0
    assert theirs == ffi.buffer(ours)[:]


@pytest.mark.slow
@on_linux
def test_a_read_may_come_at_any_instruction_of_a_publication(reader, tmp_path):
    now_ms, old, new = parting()
    program, segments = tmp_path / "preempt", tmp_path / "segments"
    source = Path(__file__).with_name("preempt.c")
    subprocess.run(["cc", f"-I{ROOT}/csrc/include", source, reader, "-o", program], check=True)
    segments.write_bytes(old.tobytes() + new.tobytes())
    command = [program, segments, str(now_ms + 100), str(now_ms + 900)]
    tried = int(subprocess.run(command, check=True, capture_output=True).stdout)
    assert tried > 20_000
