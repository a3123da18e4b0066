"""The availability of a system whose components are repaired independently."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest._checks import FloatArray
from lifetest.systems import arguments
from lifetest.systems.arguments import FINITE_TIME, Values
from lifetest.systems.structure import System, as_system

_MEAN_LIFE: arguments.Kind = "a finite time above zero", lambda x: (x > 0) & (x < np.inf)


class Repairable:
    """A system in which each component fails and is repaired regardless of the others.

    So no repair waits for a crew, and components go on running while the system is down; otherwise
    use `Markov`. Long-run results hold for any distributions with these means. Results at a time
    `t` take lives and repairs to be exponential, and every component to work at time zero.

    Parameters
    ----------
    system : System
    mttf, mttr : number or mapping
        The mean time to failure and the mean time to repair, of all components or of each by name.

    Examples
    --------
    >>> pair = lt.systems.Repairable(lt.systems.parallel("a", "b"), mttf=1000, mttr=20)
    >>> round(pair.availability(), 6), round(pair.mean_up_time), round(pair.mean_down_time)
    (0.999616, 26000, 10)
    """

    def __init__(self, system: System, *, mttf: Values, mttr: Values) -> None:
        self._system = as_system(system)
        self._mttf = arguments.one_each("mttf", mttf, system.components, _MEAN_LIFE)
        self._mttr = arguments.one_each("mttr", mttr, system.components, FINITE_TIME)

    def __repr__(self) -> str:
        return f"<Repairable {repr(self._system)[1:]}"

    def _down(self, t: ArrayLike | None) -> dict[str, FloatArray]:
        """Return each component's chance of being down."""
        chances = self._mttr / (self._mttf + self._mttr)
        if t is not None:
            times = arguments.numbers("t", t, FINITE_TIME)[..., None]
            rates = 1 / self._mttf + 1 / np.where(self._mttr > 0, self._mttr, np.inf)
            chances = np.moveaxis(chances * -np.expm1(-rates * times), -1, 0)
        return dict(zip(self._system.components, chances, strict=True))

    def availability(self, t: ArrayLike | None = None) -> Any:
        """Return the chance of being up at time `t`, or without it the long-run share of time up.

        Examples
        --------
        >>> unit = lt.systems.Repairable(lt.systems.series("pump"), mttf=1000, mttr=20)
        >>> round(unit.availability(), 7), round(unit.availability(24), 7)
        (0.9803922, 0.9861579)
        """
        return self._system.reliability({name: 1 - q for name, q in self._down(t).items()})

    def unavailability(self, t: ArrayLike | None = None) -> Any:
        """Return one minus the `availability`, to full relative accuracy.

        Examples
        --------
        >>> three = lt.systems.Repairable(lt.systems.parallel("a", "b", "c"), mttf=1e7, mttr=1)
        >>> f"{three.unavailability():.3g}"
        '1e-21'
        """
        return self._system.unreliability(self._down(t))

    def importance(self, t: float | None = None) -> pd.DataFrame:
        """Return the table of `System.importance`, at one time or in the long run.

        Its ``birnbaum`` is the system's gain in availability for each unit gained by the component,
        and its ``criticality`` the share of the downtime that instant repair of it would remove.

        Examples
        --------
        >>> s = lt.systems.series("valve", lt.systems.parallel("a", "b"))
        >>> plant = lt.systems.Repairable(s, mttf={"valve": 9000, "a": 500, "b": 500}, mttr=20)
        >>> plant.importance()["criticality"].round(2).to_dict()
        {'valve': 0.6, 'a': 0.4, 'b': 0.4}
        """
        return self._system.importance(q=self._down(t))

    @property
    def failure_frequency(self) -> float:
        """The system's failures in unit time, in the long run: those of critical components."""
        critical = self._system.birnbaum_importance(q=self._down(None)).to_numpy()
        return float(critical @ (1 / (self._mttf + self._mttr)))

    @property
    def mean_up_time(self) -> float:
        """The mean time from the system's repair to its next failure, in the long run."""
        frequency = self.failure_frequency
        return self.availability() / frequency if frequency else np.inf

    @property
    def mean_down_time(self) -> float:
        """The mean length of an outage, in the long run."""
        return float(self.unavailability() / (self.failure_frequency or np.inf))
