"""The quaternion helpers, against SciPy's."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ground_sim.attitude import rotations

AXES = Rotation.random(40, random_state=1).apply([1.0, 0, 0])
ANGLES = np.concatenate([[0, 1e-12, 1e-6, np.pi - 1e-6], np.linspace(0.01, 3.1, 36)])
VECTORS = AXES * ANGLES[:, None]
TURNS, OTHERS = Rotation.from_rotvec(VECTORS), Rotation.random(40, random_state=2)


def apart_rad(quaternions, truth):
    return (Rotation.from_quat(quaternions).inv() * truth).magnitude().max()


def test_each_way_to_make_a_quaternion_agrees():
    assert apart_rad(rotations.from_vector(VECTORS), TURNS) < 1e-14
    assert apart_rad(rotations.from_matrix(TURNS.as_matrix()), TURNS) < 1e-14
    assert apart_rad(rotations.multiply(TURNS.as_quat(), OTHERS.as_quat()), TURNS * OTHERS) < 1e-14
    assert rotations.rotate(OTHERS.as_quat(), AXES) == pytest.approx(OTHERS.apply(AXES))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_rotation_vector_goes_the_short_way(sign):
    assert rotations.to_vector(sign * TURNS.as_quat()) == pytest.approx(VECTORS, abs=1e-13)


def test_the_rate_of_a_rotation_vector_gives_the_body_its_rate():
    rate_rad_s = OTHERS.as_rotvec()
    later = Rotation.from_rotvec(VECTORS + 1e-7 * rotations.vector_rate(VECTORS, rate_rad_s))
    assert (TURNS.inv() * later).as_rotvec() / 1e-7 == pytest.approx(rate_rad_s, abs=1e-5)
