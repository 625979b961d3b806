"""Builds for real chips: the LEON3FT errata, and hard-float firmware."""

import struct
from pathlib import Path

import pytest

from ground_sim.errors import PlanError
from ground_sim.sil import Processor
from ground_sim.sil.errata import back_to_back_stores, risky_stores
from ground_sim.sil.images import build_port, run_tool
from ground_sim.sil.ports import find_port
from ground_sim.sil.sources import CSRC, ROOT
from tests.ground_sim.sil import rigs

WORDS = {
    "st": 0xC2222004,
    "stb": 0xC22A2004,
    "std": 0xE03BA000,
    "sta": 0xE8A00040,
    "ld": 0xC2022004,
    "nop": 0x01000000,
    "retl": 0x81C3E008,
    "bne+3": 0x12800003,
    "ba+3": 0x10800003,
    "ba,a+3": 0x30800003,
    "call-1": 0x7FFFFFFF,
}


@pytest.mark.parametrize(
    ("code", "risky"),
    [
        ("std st", [0]),
        ("std nop std", []),
        ("st nop std", [0]),
        ("stb nop sta nop nop st", [0]),
        ("st st ld st", []),
        ("bne+3 std nop st", [1]),
        ("bne+3 std st nop", [1]),
        ("ba+3 std st nop", []),
        ("st ba,a+3 std st nop", [2]),
        ("st call-1 std", [0, 2]),
        ("retl st", [1]),
    ],
)
def test_both_sequences_are_found_along_branches(code, risky):
    lines = [
        f"4000{4 * at:04x}:\t{WORDS[name].to_bytes(4).hex(' ')} \t{name}"
        for at, name in enumerate(code.split())
    ]
    assert risky_stores("\n".join(lines)) == [0x40000000 + 4 * at for at in risky]


def build(name, folder, option, target):
    run_tool("cmake", "-S", ROOT, "--preset", name, "-B", folder, "-DSLEWPLAN_WERROR=ON", option)
    run_tool("cmake", "--build", folder, "--target", *target.split(), "-j", "2")
    return folder / "slewplan.elf"


def plans_as_the_host_does(name, image):
    with Processor.boot(name, image=image) as processor:
        return rigs.planned(processor).save() == rigs.planned_locally().save()


@pytest.mark.slow
def test_the_default_leon3_build_has_no_back_to_back_stores(require_tools):
    require_tools("leon3")
    port = find_port("leon3")
    assert back_to_back_stores(port, build_port(port).image) == []


@pytest.mark.slow
@pytest.mark.parametrize("chip", ["ut699", "ut700", "none"])
def test_each_leon3_chip_can_be_chosen(require_tools, tmp_path, chip):
    require_tools("leon3")
    image = build("leon3", tmp_path, f"-DSLEWPLAN_LEON3_CHIP={chip}", "slewplan_image")
    assert bool(back_to_back_stores(find_port("leon3"), image)) == (chip == "none")
    assert plans_as_the_host_does("leon3", image)


@pytest.mark.slow
def test_an_unknown_chip_is_refused(require_tools, tmp_path):
    require_tools("leon3")
    with pytest.raises(PlanError, match="choose from"):
        build("leon3", tmp_path, "-DSLEWPLAN_LEON3_CHIP=ut999", "slewplan_image")


def link_firmware(libraries, image):
    folder, common = CSRC / "ports" / "cortex-m7", CSRC / "ports" / "common"
    run_tool(
        *("arm-none-eabi-gcc", "-mthumb", "-mcpu=cortex-m7", "-mfloat-abi=hard", "-mfpu=fpv5-d16"),
        *("-O1", "-ffreestanding", "-nostdlib", "-Wl,--gc-sections", "-o", image),
        *(f"-I{common}", f"-I{CSRC / 'include'}", f"-T{folder}/memory.ld", f"-T{common}/image.ld"),
        *(folder / "start.S", folder / "board.c", common / "memory.c"),
        *(Path(__file__).with_name("hard_float_main.c"), f"-L{libraries}", "-lslewplan", "-lgcc"),
    )


@pytest.mark.slow
def test_only_the_hard_float_build_links_into_hard_float_firmware(require_tools, tmp_path):
    require_tools("cortex-m7")
    port, firmware = find_port("cortex-m7"), tmp_path / "firmware.elf"
    with pytest.raises(PlanError, match="VFP register arguments"):
        link_firmware(build_port(port).folder, firmware)
    image = build("cortex-m7", tmp_path, "-DSLEWPLAN_HARD_FLOAT=ON", "all")
    link_firmware(tmp_path, firmware)
    with rigs.emulated(port, firmware) as line:
        assert struct.unpack("<d", rigs.read_exactly(line, 8)) == (1.5,)
    # This image never turns the FPU on, so any use of it would halt the processor.
    assert plans_as_the_host_does("cortex-m7", image)
