"""What it means for a row of the ledger to pass.

A module of `independent/` defines CHECKS, which maps the id of a corrected claim to a function.
That function is given the value that the library computes. It finds the right value by another
route (quadrature, enumeration, simulation) and asserts that the two agree.
"""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np

from lifetest.published.claims import Evidence
from lifetest.published.rows import all_claims

CLAIMS = [claim for _, claim in all_claims()]
CHECKS = {
    name: check
    for file in sorted((Path(__file__).parent / "independent").glob("*.py"))
    for name, check in runpy.run_path(str(file))["CHECKS"].items()
}

# A failed reproduction has no right value to check. It is held to what its note reports, within
# the error of the simulation, so that the note cannot outlive the finding.
REPORTED = {
    "dy-16-kolmogorov": ([0.366, 0.291, 0.37, 0.324], 0.03),
    "dy-16-average": ([0.213, 0.144, 0.218, 0.164], 0.025),
    "dy-17-hyde": (0.55, 0.005),
    "huber-5.5-locher-trimmed": ([1.13, 0.92, 0.8], 0.05),
}


def implied_status(claim):
    if claim.compute is None:
        return "data unavailable"
    if claim.correction:
        return "corrected"
    others = {None: "reproduced", Evidence.GARBLED: "restored"}
    return (others | {Evidence.UNSPECIFIED: "not reproduced"})[claim.evidence]


def assert_passes(claim):
    value = claim.compute()
    printed, computed, status = replace(claim, compute=lambda: value).evaluate()
    assert status == implied_status(claim), f"printed {printed}, computed {computed}"
    if status == "corrected":
        CHECKS[claim.id](value)
    elif status == "not reproduced":
        reported, error = REPORTED[claim.id]
        np.testing.assert_allclose(value, reported, atol=error)
