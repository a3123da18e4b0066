"""Find the conditions: what was set before each life began."""

import numpy as np

from lifetest.reading import names
from lifetest.reading import vocabulary as v
from lifetest.reading.formats.table import Column, Table
from lifetest.reading.guess.scene import Scene, Settled, rank_correlation
from lifetest.reading.guess.status import counts_failures, is_self_evident
from lifetest.reading.layout import TALLIES

#: The most levels that a column of unknown name may have, as numbers and as text.
_MOST_SETTINGS, _MOST_GROUPS = 20, 50


def written_once(table: Table) -> tuple[str | int, ...]:
    """Return the conditions that are written only on the first row of each of their groups."""
    found = [c for c in table.columns if c.is_condition and c.empty.mean() >= 0.6]
    found = [c for c in found if not c.empty[0] and np.sum(~c.empty) == c.n_groups - 1 > 1]
    return tuple(c.key for c in found if np.bincount(c.owners).min() >= (2 if c.is_numeric else 4))


def conditions(s: Scene) -> Settled:
    """Add the columns that could be conditions to those that the user named."""
    if False in s.told.conditions:
        return {"conditions": s.told.conditions}
    found = {c.key for c in s.free if _is_condition(s, c)} | set(s.told.conditions)
    return {"conditions": tuple(c.key for c in s.table.columns if c.key in found)}


def _is_a_result(s: Scene, c: Column) -> bool:
    """Say whether a column tells of what came later, as "Percent RH" and "Repair shop" do not."""
    spared, is_number = s.survivors, c.kind == "number"
    is_tally = is_number and c.tally and s.is_tabled
    if c.has(v.REMARKS) or (c.mode > 1 and s.has("mode")) or is_tally:
        return True
    if not c.has(v.FAILING, v.REPAIRING, v.WITHDRAWING, v.AFTERMATH) or c.has(v.LESSER_ENTRY):
        return False
    if c.has(v.SHARES):
        return not c.has(v.CONDITIONS)
    # Survivors have no result. They have a setting, and share it with units that failed.
    is_shared = spared.any() and np.isin(c.groups[spared], c.groups[~spared & ~c.blank]).all()
    is_counting = c.has(v.COUNTING, v.AFTERMATH) or counts_failures(c)
    is_amount = is_number and (is_counting or 0 in c.numbers)
    return is_amount or 3 * c.n_groups > s.size or not is_shared


def _is_condition(s: Scene, c: Column) -> bool:
    system, spared, is_number = s["system"], s.survivors, c.kind == "number"
    if c.kind in ("date", "duration") or (len(c.codes) > _MOST_GROUPS and not c.is_condition):
        return False
    is_of_failures = c.blank.mean() > 0.5 or (spared.any() and np.array_equal(c.blank, spared))
    if c.n_groups == 1 or is_of_failures or _is_a_result(s, c):
        return False
    is_label = system and not is_number and c.n_groups == system.n_owners
    if is_label or (system and not c.is_constant_within(system)):
        return False
    repeats = 2 * c.n_groups <= s.size
    if c.is_condition:
        is_breaking_load = s.layout._is_strength and c.has(v.STRENGTHS)
        is_stress = is_number and (c.has(v.STRESSES) or "°" in c.name) and not is_breaking_load
        return is_stress or repeats or (s.has("count", *TALLIES) and not s.has("shipped"))
    is_status = c.role[0] in names.STATUS_ROLES or is_self_evident(c)
    is_status |= np.array_equal(c.groups, spared != spared[0])  # the same in other words
    if is_status or not repeats or c.has("specimen replicate rep"):
        return False
    if not is_number or s.age is None:
        return True
    in_order = np.all(np.diff(c.numbers[np.lexsort((c.numbers, s.age.numbers))]) >= 0)
    is_age = c.is_time or (c.n_groups > 2 and (c.bound[0] or in_order))
    # A count of events starts near zero, grows with age, and takes its values unequally often.
    if c.is_whole and np.nanmin(c.numbers) < 3 < c.n_groups and np.ptp(np.bincount(c.groups)) > 2:
        is_age = is_age or rank_correlation(c, s.age) > 0.4
    return c.n_groups <= _MOST_SETTINGS and not is_age


def left_out(s: Scene) -> list[Column]:
    """Return the columns of numbers that are no conditions only since they may be results."""
    if False in s.layout.conditions or s.is_log or s.is_tabled:
        return []
    found = [c for c in s.free if c.kind == "number" and c.key not in s.layout.conditions]
    found = [c for c in found if not (c.is_identifier or c.has(v.NUMBERING) or c.tally)]
    return [c for c in found if c.name and len(c.codes) > 2 and not (c.is_serial or c.bound[0])]
