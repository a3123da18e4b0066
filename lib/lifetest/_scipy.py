"""Every use of a private attribute of SciPy, so that a change there is mended in one place."""

from typing import Any, Self

import numpy as np

from lifetest._checks import FloatArray


def censored_parts(data: Any) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return the exact, left-censored, right-censored and interval values of a CensoredData."""
    return data._uncensored, data._left, data._right, data._interval


class Freezable:
    """A base for a SciPy family that is built from arguments of its own, named in `carried`.

    SciPy freezes a law by calling its constructor again, with only the arguments that it knows.
    """

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        return object.__new__(cls)  # that of rv_discrete would refuse the arguments

    def __init__(self, carried: dict[str, Any], /, **options: Any) -> None:
        self._carried = carried
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        return super()._updated_ctor_param() | self._carried  # type: ignore[misc]


def _ancestry(value: Any) -> set[str]:
    """Name the classes of `scipy.stats` that `value` belongs to; SciPy exports few of them."""
    return {c.__name__ for c in type(value).__mro__ if c.__module__.startswith("scipy.stats")}


def is_distribution(value: Any) -> bool:
    """Say whether `value` is one of SciPy's distribution objects, such as ``stats.Normal()``."""
    return "_ProbabilityDistribution" in _ancestry(value)


def is_discrete(distribution: Any) -> bool:
    """Say whether a distribution object is discrete. Both kinds have a pmf and a pdf."""
    return "DiscreteDistribution" in _ancestry(distribution)


def named_law(law: Any) -> Any:
    """Return the frozen law that equals a continuous distribution object, or None."""
    from scipy import stats

    kind = type(law).__name__ if type(law).__module__.startswith("scipy.stats") else None
    if kind in ("Normal", "StandardNormal"):
        return stats.norm(loc=law.mean(), scale=law.standard_deviation())
    if kind == "Logistic":
        return stats.logistic(loc=0.0, scale=1.0)
    if kind == "Uniform":
        return stats.uniform(loc=law.a, scale=law.b - law.a)
    if kind == "CustomDistribution":  # from make_distribution, which borrows a family's methods
        family = getattr(getattr(law, "_pdf_formula", None), "__self__", None)
        if isinstance(family, stats.rv_continuous):
            shapes = {name: value[()] for name, value in law._parameters.items()}
            return family(**shapes, loc=0.0, scale=1.0)
    if kind and hasattr(law, "_dist") and (inner := named_law(law._dist)) is not None:
        loc, scale = inner.kwds["loc"], inner.kwds["scale"]
        if kind == "ShiftedScaledDistribution" and np.all(law.scale > 0):
            moved = {"loc": law.loc + law.scale * loc, "scale": law.scale * scale}
            return inner.dist(**inner.kwds | moved)
        if type(inner.dist) is type(stats.norm) and getattr(law, "_g", None) is np.exp:
            return stats.lognorm(s=scale, loc=0.0, scale=np.exp(loc))
    return None
