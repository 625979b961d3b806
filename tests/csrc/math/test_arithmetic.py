"""The fixed-point functions against exact arithmetic. This backs what Eva has to assume."""

import math
import random
import subprocess
from pathlib import Path

import cffi
import numpy as np
import pytest

CSRC = Path(__file__).parents[3] / "csrc"
ffi = cffi.FFI()
ffi.cdef("""
    uint32_t slp_sqrt(uint64_t), leading_zeros(uint32_t), root_angle_q29(uint32_t);
    uint64_t slp_divide(uint64_t, uint64_t);
    int32_t inverse_length_q29(int32_t), slp_normalise(int32_t[3]);
    int32_t slp_mul_q16_held(uint32_t, uint32_t, int32_t);
    uint32_t slp_cubic_turn_q16(int32_t[12]);
    void slp_agility_init(uint32_t[4], uint32_t, uint32_t);
    int32_t slp_slew_ms(uint32_t[4], int32_t[3], int32_t[3]);
    void slp_angle_of_turn(uint32_t, int32_t[2]);
""")


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    """As for SPARC and RISC-V, which count leading zeros in C."""
    library = tmp_path_factory.mktemp("arithmetic") / "arithmetic.so"
    source = Path(__file__).with_name("arithmetic.c")
    flags = "-shared", "-fPIC", "-ffreestanding", "-D__riscv", f"-I{CSRC}", f"-I{CSRC}/include"
    subprocess.run(["cc", *flags, source, "-o", library], check=True)
    return ffi.dlopen(str(library))


def numbers(bits, each=20):
    """From 1 up: both ends of each octave, and some from inside it."""
    rng = random.Random(bits)
    for least in (1 << bit for bit in range(bits)):
        yield from (least, 2 * least - 1, *(least + rng.randrange(least) for _ in range(each)))


def test_a_root_is_rounded_down(core):
    for value in (root * root + more for root in numbers(32) for more in (-1, 0, 2 * root)):
        assert core.slp_sqrt(value) == math.isqrt(value)


def test_a_quotient_is_rounded_down(core):
    for divisor in (*numbers(63, 1), 2**63):
        for dividend in (divisor - 1, divisor, *numbers(64, 1)):
            assert core.slp_divide(dividend, divisor) == dividend // divisor


@pytest.mark.parametrize("most", [2**22, 2**31 - 1])
def test_a_product_is_held_at_its_limit(core, most):
    for one in numbers(32, 1):
        for other in numbers(32, 0):
            assert core.slp_mul_q16_held(one, other, most) == min(one * other >> 16, most)


def test_leading_zeros_are_counted(core):
    for value in numbers(32):
        assert core.leading_zeros(value) == 32 - value.bit_length()


def test_an_angle_is_never_too_small_and_hardly_too_large(core):
    for chord2_q30 in numbers(31, 500):
        angle = 2 * math.asin(math.sqrt(chord2_q30 / 2**30) / 2)
        assert 0 <= (core.root_angle_q29(chord2_q30) / 2**29) ** 2 - angle < 5e-5 * angle


def test_a_wide_slew_keeps_its_margin_where_that_is_thinnest(core):
    """With the two directions' sum and difference each along an axis, only one margin counts."""
    agility = ffi.new("uint32_t[4]")
    core.slp_agility_init(agility, 100_000, 4_000_000_000)  # 0.1 µrad takes a millisecond
    for angle in np.linspace(1.5, math.pi - 1e-4, 5000):
        x, y = (round(part(angle / 2) * 2**27) for part in (math.cos, math.sin))
        spare = core.slp_slew_ms(agility, [x, y, 0], [x, -y, 0]) * 1e-7 - angle
        assert 2.4e-5 < spare < 1e-4  # two tracks' tolerance, and the directions' rounding


def test_an_inverse_length_is_within_a_millionth(core):
    for square_q28 in range(int(0.3**2 * 2**28), int(0.99**2 * 2**28), 9973):
        inverse = core.inverse_length_q29(square_q28) / 2**29
        assert abs(inverse * math.sqrt(square_q28 / 2**28) - 1) < 1e-6


def test_sines_and_cosines(core):
    angle = ffi.new("int32_t[2]")
    for turn in (*range(0, 2**32, 2**22), *numbers(32)):
        core.slp_angle_of_turn(turn, angle)
        radians = turn / 2**32 * math.tau
        assert math.dist([n / 2**30 for n in angle], [math.sin(radians), math.cos(radians)]) < 1e-8


def test_a_vector_of_any_length_is_normalised(core):
    rng = np.random.default_rng(1)
    for size in numbers(29):
        given = rng.permutation([size, *rng.integers(-size, size + 1, 2)]).tolist()
        vector, length = ffi.new("int32_t[3]", given), math.hypot(*given)
        assert abs(core.slp_normalise(vector) - length) < 1 + 2e-8 * length
        assert math.dist([n / 2**30 for n in vector], [n / length for n in given]) < 2e-8


def test_the_length_of_a_tame_cubic_stays_in_its_range(core):
    """Each cubic is bent until it is only just well-conditioned."""
    rng = np.random.default_rng(1)
    powers = np.linspace(-0.5, 0.5, 21)[:, None] ** np.arange(4)
    lengths = []
    for _ in range(400):
        frame = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        bend = (
            rng.normal(size=(3, 3)) * rng.choice([1e-3, 1], (3, 1)) * rng.choice([1e-3, 0.3, 1], 3)
        )
        bend /= np.abs(bend).max()
        well_conditioned, wild = 0.0, 1.6
        for _ in range(14):
            size = (well_conditioned + wild) / 2
            terms = np.clip(np.vstack([[0.5, 0, 0], size * bend]) @ frame, -1.99, 1.99)
            if core.slp_cubic_turn_q16((terms * 2**30).astype(int).ravel().tolist()):
                well_conditioned, kept = size, terms
            else:
                wild = size
        lengths += np.linalg.norm(powers @ kept, axis=1).tolist()
    assert 0.2999 < min(lengths) < 0.301
    assert 0.9 < max(lengths) < 0.99
