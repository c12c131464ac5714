import numpy as np
import pytest

from gr_pcm.modulation.constellation import NAMES, constellation_name, constellation_points


@pytest.mark.parametrize("name", NAMES)
def test_a_name_gives_its_number_of_points_with_energy_one(name):
    points = constellation_points(name)
    assert len(points) == int(name.rstrip("apmskq"))
    assert (np.mean(points), np.mean(abs(points) ** 2)) == pytest.approx((0, 1))
    assert constellation_name(points) == name


@pytest.mark.parametrize("size", [2, 8, 64])
def test_pam_ascends_evenly(size):
    assert np.diff(constellation_points(f"{size}pam")) == pytest.approx(np.sqrt(12 / (size**2 - 1)))


def test_psk_starts_at_angle_0_and_runs_anticlockwise():
    assert constellation_points("qpsk").tolist() == [1, 1j, -1, -1j]


@pytest.mark.parametrize(("size", "energy"), [(16, 10), (32, 20), (64, 42), (128, 82), (256, 170)])
def test_qam_ascends_in_i_and_then_in_q_on_the_odd_integers(size, energy):
    points = constellation_points(f"{size}qam") * energy**0.5
    assert points.view(float) % 2 == pytest.approx(1)
    assert np.array_equal(points, np.sort(points))


@pytest.mark.parametrize("spelling", ["8-PAM", "PAM8", "8ask", "pam_8", " 8 PAM"])
def test_names_are_forgiving(spelling):
    assert constellation_name(constellation_points(spelling)) == "8pam"


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200, 1j])
def test_own_points_are_scaled_but_neither_centred_nor_reordered(unit):
    points = constellation_points(np.array([3, 0, 1, 2]) * unit)
    assert points == pytest.approx(np.array([3, 0, 1, 2]) / 3.5**0.5 * unit / abs(unit))


@pytest.mark.parametrize(
    ("name", "rings"), [("16apsk", {1: 4, 2.85: 12}), ("32apsk", {1: 4, 2.84: 12, 5.27: 16})]
)
def test_apsk_runs_from_the_inner_ring_out(name, rings):
    radii = abs(constellation_points(name))
    assert radii / radii[0] == pytest.approx(np.repeat(list(rings), list(rings.values())))
