"""The ledger: each printed result of the nine works, held against the library.

Every other module of this package that defines ``CLAIMS`` adds its rows, under its ``WORK``.
"""

from lifetest.published.rows import LedgerTable, ledger, show

__all__ = ["LedgerTable", "ledger", "show"]
