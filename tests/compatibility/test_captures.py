"""The packets of each format version, sent again."""

from pathlib import Path

import pytest

from ground_sim.sil.host import Host
from ground_sim.sil.records import LAYOUTS

# How many bytes of each record must stay the same. The rest count work and memory, or are new.
FIXED_BYTES = {
    "ACK": 8,
    "RUN_STATE": 4,
    "REPORT": 8,
    "TOTAL": 4,
    "OBSERVATION": 32,
    "TARGET": 4,
    "WINDOW": 16,
    "REFUSALS": 192,
    "HEALTH": 20,
}
FIXED_BYTES_SINCE_VERSION_2 = {"OUTCOME": 20, "GUIDANCE": 56, "ORDER_WINDOW": 28}
FIXED_BYTES_SINCE_VERSION_3 = {
    "DOWNLINK": 28,
    "FILE": 32,
    "EXECUTIVE": 1,
    "SEGMENT": 12,
    "MAILBOX": 68,
    "CONTROL_TASK": 8,
}
SINCE_EACH_VERSION = (FIXED_BYTES, FIXED_BYTES_SINCE_VERSION_2, FIXED_BYTES_SINCE_VERSION_3)


def packets_of(stream):
    while stream:
        size = int.from_bytes(stream[4:6]) + 7
        yield stream[:size]
        stream = stream[size:]


def fixed_parts(stream):
    """Read from the bytes, not through `packets.def`, so that a changed layout shows."""
    sizes = {LAYOUTS[name].code: size for each in SINCE_EACH_VERSION for name, size in each.items()}
    for packet in packets_of(stream):
        body = packet[6:-2]
        while body:
            if body[0] in sizes:
                yield body[0], body[2 : 2 + body[1]].ljust(255, b"\0")[: sizes[body[0]]].hex()
            body = body[2 + body[1] :]


@pytest.mark.parametrize("version", range(1, len(SINCE_EACH_VERSION) + 1))
def test_the_captured_commands_get_the_same_answers(version):
    folder = Path(__file__).with_name(f"version{version}")
    host, downlink = Host(), b""
    for packet in packets_of((folder / "uplink.bin").read_bytes()):
        host.write(packet)
        downlink += b"".join(iter(lambda: host.read(60), b""))
    captured = list(fixed_parts((folder / "downlink.bin").read_bytes()))
    records = [name for each in SINCE_EACH_VERSION[:version] for name in each]
    assert {code for code, _ in captured} == {LAYOUTS[name].code for name in records}
    assert list(fixed_parts(downlink)) == captured
