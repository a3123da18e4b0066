"""From names, status words and a few facts of structure to a Layout.

Each rule looks at a Scene and returns options. One that is set already, by the user or by an
earlier rule, stays as it is. No rule asks: what is left open is for `doubts`.
"""

from dataclasses import replace

from lifetest.reading.formats.table import Table
from lifetest.reading.guess import ages, conditions, logs, status, tables
from lifetest.reading.guess.scene import Scene
from lifetest.reading.layout import Layout

_RULES = (
    *(status.of_surpyval, tables.warranty_chart, tables.warranty_list, tables.lists_of_groups),
    *(tables.paired_lists, tables.two_lists, tables.life_table, status.by_name, ages.entry),
    *(ages.bounds, ages.dates, ages.time, status.mode, status.by_signs, tables.count),
    *(tables.count_of_things, logs.repair_log, status.listed_codes, status.modes_in_the_status),
    *(logs.gaps, ages.unit, conditions.conditions, tables.partner, tables.timing, ages.spelling),
)


def guess(table: Table, told: Layout) -> Scene:
    """Complete the layout that the user gave."""
    told = ages.with_a_lower_bound(Scene(table, told, told))
    scene = Scene(table, replace(told, conditions=()), told)
    for rule in _RULES:
        if settled := rule(scene):
            scene = scene.given(**settled)
    return scene
