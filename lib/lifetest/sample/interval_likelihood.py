"""The concave log likelihood of hazards on steps of age under interval censoring; its maximum.

Turnbull's estimate and the step rate from inspections both rest on it.
"""

from typing import Any

import numpy as np
from scipy import linalg, optimize, sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import xlogy

from lifetest._checks import FloatArray

_MAX_ITERATIONS = 1000
_MAX_HALVINGS = 80
_MAX_DROPS = 8
_DENSE = 400  # the most unknowns for which a dense solution is the quicker
_ROUNDOFF = 8 * np.finfo(float).eps
_TOLERANCE = 1e-10  # on the score, as a share of the time survived
_RIDGE = 1e-9  # keeps the Newton step finite along directions in which the likelihood is linear


def _from_right(values: FloatArray, axis: int = 0) -> FloatArray:
    return np.flip(np.cumsum(np.flip(values, axis), axis), axis)


class IntervalLikelihood:
    """The log likelihood as a function of the hazard accumulated on each step.

    `survived` is the time known to be survived on each step, in lengths of that step, and `exact`
    the count of failures there at known times. The sparse matrix `spans` takes the cumulative
    hazard at the steps' ends to the hazard within each interval that holds `weights` failures.
    """

    def __init__(
        self, *, survived: FloatArray, exact: FloatArray, spans: Any, weights: FloatArray
    ) -> None:
        self.survived, self.exact, self.spans, self.weights = survived, exact, spans, weights
        self._transposed, self._sizes = spans.T.tocsr(), abs(spans)

    def value(self, hazards: FloatArray) -> float:
        """Return the log likelihood, which is minus infinity where a failure is impossible."""
        chances = -np.expm1(-np.maximum(self.spans @ np.cumsum(hazards), 0.0))
        failures = xlogy(self.weights, chances).sum() + xlogy(self.exact, hazards).sum()
        return float(failures - self.survived @ hazards)

    def maximise(self, start: FloatArray | None = None) -> FloatArray:
        """Return the hazards that meet the Kuhn-Tucker conditions, to within rounding error.

        Each round takes a step of the iterative convex minorant algorithm, which finds the steps
        that carry hazard, and then a Newton step on those alone. Both cost about one pass over
        the rows.
        """
        touching = np.abs(_from_right(self.spans.T @ self.weights)) + self.exact
        hazards = (touching + 0.5) / (self.survived + touching) / 2 if start is None else start
        for turn in range(_MAX_ITERATIONS):
            score, across, within, noise = self._derivatives(hazards)
            if np.all(np.where(hazards > 0, np.abs(score), score) <= noise):
                return hazards
            propose = self._newton if turn % 2 else self._minorant
            proposal = propose(hazards, score, across, within + _RIDGE * self.survived)
            hazards = self._advance(hazards, proposal, score)
        raise ValueError("The estimate did not converge. Use fewer distinct ages.")

    def _derivatives(self, hazards: FloatArray) -> tuple[FloatArray, ...]:
        """Return the score, the curvature of each span and step, and the score's tolerance."""
        total = np.cumsum(hazards)
        within = self.spans @ total
        odds = np.exp(-within) / -np.expm1(-within)
        inverse = np.divide(1.0, hazards, out=np.zeros_like(hazards), where=self.exact > 0)
        gain = _from_right(self._transposed @ (self.weights * odds)) + self.exact * inverse
        across = self.weights * odds * (1 + odds)
        # A small hazard is the difference of two large totals, and no more exact than they are.
        blur = np.abs(_from_right(self._transposed @ (across * (self._sizes @ total))))
        noise = _TOLERANCE * self.survived + _ROUNDOFF * (blur + self.survived.max(initial=0))
        return gain - self.survived, across, self.exact * inverse**2, noise

    def _minorant(
        self, hazards: FloatArray, score: FloatArray, across: FloatArray, within: FloatArray
    ) -> FloatArray:
        """Maximise the quadratic in the cumulative hazard that ignores its cross terms."""
        curvature = self._transposed.power(2) @ across + within + np.append(within[1:], 0.0)
        target = np.cumsum(hazards) - np.diff(score, append=0.0) / curvature
        fitted = optimize.isotonic_regression(target, weights=curvature).x
        return np.diff(np.maximum(fitted, 0.0), prepend=0.0)

    def _newton(
        self, hazards: FloatArray, score: FloatArray, across: FloatArray, within: FloatArray
    ) -> FloatArray:
        """Maximise the quadratic over the steps with hazard, dropping any that turn negative."""
        free = hazards > 0
        for _ in range(_MAX_DROPS):
            proposal = np.zeros_like(hazards)
            if not free.any():
                break
            dropped = self.spans @ np.cumsum(np.where(free, 0.0, hazards))
            pull = (score + _from_right(self._transposed @ (across * dropped)))[free]
            # The cumulative hazard has one value from each free step to the next.
            level = np.cumsum(free)
            parts = self.spans.data, level[self.spans.indices], self.spans.indptr
            merged = sparse.csr_array(parts, shape=(across.size, level[-1] + 1))[:, 1:]
            merged.sum_duplicates()
            change = _solve(merged, across, within[free], -np.diff(pull, append=0.0))
            proposal[free] = hazards[free] + np.diff(change, prepend=0.0)
            if proposal.min() >= 0:
                break
            free = proposal > 0
        return np.maximum(proposal, 0.0)

    def undetermined(self, hazards: FloatArray) -> int | None:
        """Return a step whose rate can move without changing the maximum, if there is one."""
        score, across, within, _ = self._derivatives(hazards)
        crossed = (self._transposed @ self.spans.multiply(across[:, None])).toarray()
        information = _from_right(_from_right(crossed), axis=1) + np.diag(within)
        free = np.flatnonzero(score > -1e-7 * self.survived)
        if free.size == 0:
            return None
        scale = np.sqrt(np.diag(information)[free])
        values, vectors = linalg.eigh(information[np.ix_(free, free)] / np.outer(scale, scale))
        flat = vectors[:, values < 1e-10]
        if flat.size == 0:
            return None
        # A flat direction is open only if it takes no rate of zero below zero.
        at_zero = flat[hazards[free] * scale < 1e-8]
        if at_zero.size and np.linalg.matrix_rank(at_zero, tol=1e-7) == flat.shape[1]:
            room = optimize.linprog(
                -at_zero.sum(axis=0), -at_zero, np.zeros(len(at_zero)), bounds=(-1, 1)
            )
            if room.fun > -1e-6:
                return None
        return int(free[np.argmax(np.abs(flat).max(axis=1) > 1e-3)])

    def _advance(self, hazards: FloatArray, proposal: FloatArray, score: FloatArray) -> FloatArray:
        """Shorten the step until the likelihood rises as it should, to within rounding error."""
        current = self.value(hazards)
        floor = current - 1e-13 * (abs(current) + self.weights.sum())
        for _ in range(_MAX_HALVINGS):
            if self.value(proposal) >= floor + 0.25 * max(float(score @ (proposal - hazards)), 0.0):
                return proposal
            proposal = (hazards + proposal) / 2
        return hazards


def _solve(spans: Any, across: FloatArray, within: FloatArray, pull: FloatArray) -> FloatArray:
    """Solve Newton's equations for the change in the cumulative hazard."""
    matrix = spans.T @ spans.multiply(across[:, None])
    main = (matrix.diagonal() + within + np.append(within[1:], 0.0)) * (1 + _ROUNDOFF)
    if pull.size <= _DENSE:
        full = matrix.toarray() - np.diag(within[1:], 1) - np.diag(within[1:], -1)
        np.fill_diagonal(full, main)
        return np.linalg.solve(full, pull)
    # So many steps come from exact times, which bind neighbours far more tightly than intervals
    # bind anything. The three middle diagonals are then a close guide for conjugate gradients.
    beside = matrix.diagonal(1) - within[1:]
    matrix = matrix + sparse.diags_array(
        [-within[1:], main - matrix.diagonal(), -within[1:]], offsets=[-1, 0, 1]
    )
    bands = np.array([np.append(0.0, beside), main, np.append(beside, 0.0)])
    guide = LinearOperator(matrix.shape, lambda v: linalg.solve_banded((1, 1), bands, v))
    return cg(matrix, pull, rtol=1e-8, maxiter=200, M=guide)[0]
