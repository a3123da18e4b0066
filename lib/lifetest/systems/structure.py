"""The coherent system: its structure function, reliability and importances."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest._words import counted
from lifetest.systems import arguments, minimal_sets, probability, risk
from lifetest.systems.arguments import PROBABILITY, STATE, TIME, Values
from lifetest.systems.gates import Gate, Table, flatten
from lifetest.systems.modules import Module, decompose


class System:
    """A coherent system of named components, each of which works or has failed.

    Make one with `series`, `parallel`, `k_out_of_n`, `from_path_sets`, `from_cut_sets`,
    `from_network`, `from_function` or `read_open_psa`. A system never changes, and a name that
    appears twice is the same component. Probabilities are exact, for independent components.

    Where a method takes a value for each component, give one number for all, or a mapping by name
    (a dict, a Series, or the columns of a DataFrame). An array in place of any number stands for
    several cases, evaluated at once; it never runs over the components.

    Examples
    --------
    >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
    >>> s
    <System of 3 components: 'pump', 'a', 'b'>
    """

    def __init__(self, top: Gate) -> None:
        if not isinstance(top, Gate):
            raise ValueError("Make a System with series, parallel, k_out_of_n or a from_ function.")
        self._top = top

    @cached_property
    def _table(self) -> Table:
        return flatten(self._top)

    @cached_property
    def _modules(self) -> list[Module]:
        return decompose(self._table)

    @cached_property
    def _width(self) -> int:
        return probability.width(self._modules, len(self.components))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._table,)  # flat, since pickle recurses through nested gates

    def __repr__(self) -> str:
        n = len(self.components)
        return f"<System of {counted(n, 'component')}: {arguments.listed(self.components)}>"

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in the order of first mention.

        Examples
        --------
        >>> lt.systems.from_path_sets([["b", "a"], ["b", "c"]]).components
        ('b', 'a', 'c')
        """
        return self._table.names

    @property
    def irrelevant_components(self) -> tuple[str, ...]:
        """The components whose state never changes the system's (Birnbaum 1968, section 2.1).

        Examples
        --------
        >>> lt.systems.parallel("a", lt.systems.series("a", "b")).irrelevant_components
        ('b',)
        """
        matters = minimal_sets.relevant(self._modules, len(self.components))
        return tuple(name for name, used in zip(self.components, matters, strict=True) if not used)

    def works(self, states: Values) -> Any:
        r"""Evaluate the structure function :math:`\phi(x)`, at states 1 (works) and 0 (failed).

        Examples
        --------
        >>> lt.systems.k_out_of_n(2, "a", "b", "c").works({"a": 1, "b": 0, "c": [0, 1]})
        array([False,  True])
        """
        return self._life("states", states, STATE) > 0

    def life(self, times: Values) -> Any:
        """Return the life of the system, given the life of each component.

        It is the longest-lived path set's shortest life. No independence is assumed, so this
        serves to simulate dependent components, and systems beyond the node limit.

        Examples
        --------
        >>> lt.systems.k_out_of_n(2, "a", "b", "c").life({"a": 30, "b": 10, "c": 70})
        30.0
        """
        return self._life("times", times, TIME)

    def _life(self, label: str, values: Values, kind: arguments.Kind) -> Any:
        cases = arguments.Cases(label, values, self.components, kind)
        return cases.map(self._table.life, len(self.components) + len(self._table.gates))

    def reliability(self, p: Values) -> Any:
        r"""Return the chance :math:`\mathcal{R}(p) = \mathrm{E}\,\phi(X)` that the system works.

        `p` holds the components' chances of working (Birnbaum 1968, section 1.3).

        Examples
        --------
        >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
        >>> round(s.reliability({"pump": 0.99, "a": 0.9, "b": 0.8}), 6)
        0.9702
        >>> s.reliability(np.array([0.5, 0.9]))
        array([0.375, 0.891])
        """
        cases = arguments.Cases("p", p, self.components, PROBABILITY)
        return cases.map(lambda p: self._evaluate(p, 1 - p)[0], self._width)

    def unreliability(self, q: Values) -> Any:
        """Return the chance that the system fails, to full relative accuracy however small.

        `q` holds the components' chances of failing.

        Examples
        --------
        >>> lt.systems.series("a", "b").unreliability(1e-18)
        2e-18
        """
        cases = arguments.Cases("q", q, self.components, PROBABILITY)
        return cases.map(lambda q: self._evaluate(1 - q, q)[1], self._width)

    def _evaluate(
        self, p: FloatArray, q: FloatArray, *, importance: bool = False
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        return probability.evaluate(self._modules, p, q, importance=importance)

    def birnbaum_importance(
        self, p: Values | None = None, *, q: Values | None = None, kind: str = "total"
    ) -> pd.Series | pd.DataFrame:
        r"""Return the reliability importance :math:`I_i = \partial \mathcal{R} / \partial p_i`.

        It is the chance that the other components are in a state in which component i decides
        whether the system works (Birnbaum 1968, section 3.2). However small, it is found to about
        nine significant digits or better.

        Parameters
        ----------
        p, q : number, array or mapping
            The components' chances of working, or of failing; give one of the two. Give `q` when
            it is tiny, because ``1 - q`` rounds it away.
        kind : {"total", "functioning", "failure"}
            :math:`I_i`; or :math:`q_i I_i`, by which the system's reliability rises when the
            component is known to work; or :math:`p_i I_i`, by which it falls when the component
            is known to have failed.

        Returns
        -------
        Series or DataFrame
            A Series by component; for arrays, a DataFrame with one row for each case.

        Examples
        --------
        >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
        >>> s.birnbaum_importance(0.9).round(4).to_dict()
        {'pump': 0.99, 'a': 0.09, 'b': 0.09}
        >>> s.birnbaum_importance(q=1e-18).to_dict()
        {'pump': 1.0, 'a': 1e-18, 'b': 1e-18}
        """
        _checks.one_of("kind", kind, ("total", "functioning", "failure"))
        label, given = _either(p, q)
        cases = arguments.Cases(label, given, self.components, PROBABILITY)
        if len(cases.shape) > 1:
            raise ValueError(f"Importances take flat arrays; got shape {cases.shape}. Ravel them.")

        def importance(block: FloatArray) -> FloatArray:
            works, fails = (block, 1 - block) if q is None else (1 - block, block)
            total = self._evaluate(works, fails, importance=True)[2]
            return total if kind == "total" else total * (works if kind == "failure" else fails)

        values = cases.map(importance, self._width, len(self.components))
        index = given.index if isinstance(given, pd.DataFrame) else None
        return arguments.labelled(values, self.components, "importance", index)

    def importance(
        self,
        p: Values | None = None,
        *,
        q: Values | None = None,
        fussell_vesely: bool | Literal["auto"] = "auto",
    ) -> pd.DataFrame:
        """Return five measures of importance, in a row for each component.

        With Q for the system's chance of failing, the columns are these.

        ``birnbaum``
            The chance that the component decides whether the system works.
        ``criticality``
            The share of Q that would go if the component never failed.
        ``fussell_vesely``
            The chance, given that the system has failed, that a minimal cut set holding the
            component has failed. Some programs give this name to criticality.
        ``achievement_worth``
            The factor by which Q grows when the component has failed.
        ``reduction_worth``
            The factor by which Q shrinks when the component never fails. It is infinite if the
            system then cannot fail.

        None is approximated, and each keeps about nine digits however small the probabilities.

        Parameters
        ----------
        p, q : number or mapping
            The components' chances of working, or of failing; give one of the two, with one number
            for each component. Give `q` when it is tiny.
        fussell_vesely : {"auto", True, False}
            This measure needs a decision diagram for each component, and can cost far more than the
            rest. ``"auto"`` bounds the effort, ``True`` goes on to the limit on nodes, and
            ``False`` leaves the column out.

        Warns
        -----
        UserWarning
            If a Fussell-Vesely importance is out of reach. It is then NaN, and lies between
            ``criticality`` and ``q * achievement_worth``.

        Examples
        --------
        >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
        >>> s.importance(q={"pump": 0.01, "a": 0.1, "b": 0.2}).T.round(3)
        component            pump      a      b
        birnbaum            0.980  0.198  0.099
        criticality         0.329  0.664  0.664
        fussell_vesely      0.336  0.671  0.671
        achievement_worth  33.557  6.980  3.658
        reduction_worth     1.490  2.980  2.980
        """
        if not isinstance(fussell_vesely, bool | np.bool_) and fussell_vesely != "auto":
            raise ValueError(
                f"fussell_vesely must be 'auto', True or False; got {fussell_vesely!r}."
            )
        given = arguments.one_each(*_either(p, q), self.components, PROBABILITY)
        works, fails = (given, 1 - given) if q is None else (1 - given, given)
        return risk.measures(self._modules, self.components, works, fails, fussell_vesely)

    def structural_importance(self, *, kind: str = "total") -> pd.Series:
        """Return the share of all state vectors at which each component decides the outcome.

        It is `birnbaum_importance` at p = 1/2, and half of it is for each `kind`,
        ``"functioning"`` and ``"failure"`` (Birnbaum 1968, sections 2.1 and 3.3).

        Examples
        --------
        >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
        >>> s.structural_importance().tolist()
        [0.75, 0.25, 0.25]
        """
        return self.birnbaum_importance(0.5, kind=kind)

    def minimal_cut_sets(self, *, max_size: int | None = None) -> list[frozenset[str]]:
        """List the least sets of components whose failure stops the system, smallest first.

        `max_size` leaves out the larger sets. More than a million sets are refused.

        Examples
        --------
        >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
        >>> [sorted(cut) for cut in s.minimal_cut_sets()]
        [['pump'], ['a', 'b']]
        """
        return self._minimal_sets(cuts=True, max_size=max_size)

    def minimal_path_sets(self, *, max_size: int | None = None) -> list[frozenset[str]]:
        """List the least sets of components that keep the system working, smallest first.

        `max_size` leaves out the larger sets. More than a million sets are refused.

        Examples
        --------
        >>> s = lt.systems.series("pump", lt.systems.parallel("a", "b"))
        >>> [sorted(path) for path in s.minimal_path_sets()]
        [['a', 'pump'], ['b', 'pump']]
        """
        return self._minimal_sets(cuts=False, max_size=max_size)

    def _minimal_sets(self, *, cuts: bool, max_size: int | None) -> list[frozenset[str]]:
        if max_size is not None:
            max_size = _checks.count("max_size", max_size)
        names = self.components
        sets = minimal_sets.listing(self._modules, len(names), cuts=cuts, max_size=max_size)
        return [frozenset([names[i] for i in members]) for members in sets]

    def count_cut_sets(self) -> int:
        """Count the minimal cut sets without listing them.

        Examples
        --------
        >>> lt.systems.k_out_of_n(25, *(f"c{i}" for i in range(50))).count_cut_sets()
        121548660036300
        """
        return minimal_sets.count(self._modules, len(self.components), cuts=True)

    def count_path_sets(self) -> int:
        """Count the minimal path sets without listing them.

        Examples
        --------
        >>> pairs = [lt.systems.parallel(f"a{i}", f"b{i}") for i in range(40)]
        >>> lt.systems.series(*pairs).count_path_sets() == 2**40
        True
        """
        return minimal_sets.count(self._modules, len(self.components), cuts=False)

    def modules(self) -> list[frozenset[str]]:
        """List the modules that were found, inner ones first, without the whole system.

        A module is a set of components that acts on the rest only through one state of its own
        (Birnbaum 1968, section 4). They are found from the way that the system is written, so one
        that shows only after Boolean algebra, or inside a network, is not listed.

        Examples
        --------
        >>> s = lt.systems.from_path_sets([["a", "b", "c"], ["a", "b", "d"]])
        >>> [sorted(module) for module in s.modules()]
        [['a', 'b']]
        """
        members = [frozenset([name]) for name in self.components]
        for module in self._modules[:-1]:
            members.append(frozenset().union(*(members[i] for i in module.inputs)))
        return members[len(self.components) :]

    def replace(self, parts: Mapping[str, "System | str"]) -> "System":
        """Return a new system in which other `parts` take the places of the named components.

        A subsystem of new components becomes a module, and the importance of each of them is its
        importance in the module times the module's in the system (Birnbaum 1968, section 4.2).

        Examples
        --------
        >>> s = lt.systems.series("pump", "valve")
        >>> s.replace({"pump": lt.systems.parallel("duty", "spare")})
        <System of 3 components: 'duty', 'spare', 'valve'>
        """
        if not isinstance(parts, Mapping):
            raise ValueError(f"parts must map names of components to new parts; got {parts!r}.")
        arguments.refuse_strangers("parts", list(parts), self.components)
        return System(self._table.nest([as_part(parts.get(n, n)) for n in self.components]))


def _either(p: Any, q: Any) -> tuple[str, Values]:
    if (p is None) == (q is None):
        raise ValueError("Give either p, the chances of working, or q, the chances of failing.")
    return ("p", p) if q is None else ("q", q)


def _restore(table: Table) -> System:
    return System(table.nest(table.names))


def as_part(part: Any) -> Gate | str:
    """Return a component's name, or the top gate of a system."""
    if isinstance(part, System):
        return part._top
    if isinstance(part, str) and part:
        return str(part)
    many = np.iterable(part) and not isinstance(part, str)
    hint = " Unpack a list with a star: series(*names)." if many else ""
    raise ValueError(
        f"A part must be a component's name (a non-empty string) or a System; got {part!r}.{hint}"
    )


def as_system(system: Any) -> System:
    if not isinstance(system, System):
        raise ValueError(
            "system must be a System, such as series('a', 'b') or read_open_psa(path).system; "
            f"got {type(system).__name__}."
        )
    return system
