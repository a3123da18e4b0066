import numpy as np
import pytest
from scipy import optimize, special, stats

from lifetest import robust
from lifetest.robust import multivariate

CLOUD = np.random.default_rng(1).standard_t(2, (40, 3))


def test_the_centre_minimises_hubers_loss_of_the_distances():
    def loss(centre):
        return special.huber(2, np.linalg.norm(CLOUD - centre, axis=1)).sum()

    peer = optimize.minimize(loss, np.zeros(3), tol=1e-10).x
    assert robust.spherical_estimate(CLOUD, scale=1) == pytest.approx(peer, abs=1e-6)


def test_one_dimension_is_hubers_estimate():
    centre = robust.spherical_estimate(CLOUD[:, 0], k=1.5, scale=1)
    assert centre == pytest.approx([robust.huber(CLOUD[:, 0], scale=1).location])


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_centre_turns_and_moves_with_the_points(unit):
    turn = stats.special_ortho_group.rvs(3, random_state=1)
    moved = robust.spherical_estimate(unit * (CLOUD[::-1] @ turn + 5)) / unit
    assert moved == pytest.approx(robust.spherical_estimate(CLOUD) @ turn + 5, abs=1e-9)


def test_points_nearly_in_line_converge_to_the_crossing_of_the_diagonals():
    # With every distance clipped, the centre of a convex quadrilateral is where they cross.
    points = [[-100, 0], [-1, 0.002], [3, -0.002], [50, 0]]
    assert robust.spherical_estimate(points, scale=0.01) == pytest.approx([1, 0], abs=1e-5)


@pytest.mark.parametrize("scale", ["mad", 0.05])
def test_newtons_steps_reach_the_same_centre_sooner(scale, monkeypatch):
    expected = robust.spherical_estimate(CLOUD, scale=scale)
    monkeypatch.setattr(multivariate, "_PLAIN_STEPS", 0)
    monkeypatch.setattr(multivariate, "_MAX_STEPS", 12)
    assert robust.spherical_estimate(CLOUD, scale=scale) == pytest.approx(expected, abs=1e-9)


def test_coincident_points_warn():
    with pytest.warns(UserWarning, match="scale is zero"):
        assert list(robust.spherical_estimate([[1, 2], [1, 2], [1, 2], [9, 9]])) == [1, 2]


def test_an_unfinished_iteration_raises(monkeypatch):
    monkeypatch.setattr(multivariate, "_MAX_STEPS", 1)
    with pytest.raises(ValueError, match="did not converge"):
        robust.spherical_estimate(CLOUD)


def inside(points):
    """Keep the points that are convex combinations of the others, by linear programming."""
    lifted = np.column_stack([points, np.ones(len(points))])
    return points[
        [
            optimize.linprog(
                np.zeros(len(points) - 1), A_eq=np.delete(lifted, i, 0).T, b_eq=p
            ).success
            for i, p in enumerate(lifted)
        ]
    ]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_peeling_against_linear_programming(dimension):
    points = CLOUD[:, :dimension]
    assert np.array_equal(robust.peel(points, layers=2), inside(inside(points)))


def test_peeling_a_grid_takes_corners_only_and_repeats_together():
    grid = [[i, j] for i in range(3) for j in range(3)]
    assert robust.peel([*grid, [0, 0]]).tolist() == [[0, 1], [1, 0], [1, 1], [1, 2], [2, 1]]
    assert robust.peel(grid, layers=2).tolist() == [[1, 1]]
    assert robust.peel(grid, layers=0).tolist() == grid


@pytest.mark.parametrize(
    "matrix", [[[1e-9, 0], [0, 1e9]], [[1, 2], [3, -1]], [[1, 0, 2, 0], [0, 1, 3, 0]]]
)
def test_peeling_ignores_linear_maps_and_order(matrix):
    points = CLOUD[:, :2]
    left = robust.peel(points[::-1] @ matrix, layers=2)[::-1]
    assert left == pytest.approx(robust.peel(points, layers=2) @ matrix)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: robust.peel([[0, 0], [1, 0], [0, 1]]), "at most 0"),
        (lambda: robust.peel(np.eye(7)), "at most 6"),
        (lambda: robust.peel([[0, 0], [1]]), "same length"),
        (lambda: robust.peel(np.ones((2, 2, 2))), "must be a table"),
        (lambda: robust.spherical_estimate(np.empty((0, 2))), "is empty"),
        (lambda: robust.spherical_estimate(CLOUD, psi=np.negative), "not be negative"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
