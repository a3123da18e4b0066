"""Execute the book's notebooks side by side, into a cache keyed on lib/ and data/."""

import asyncio
import copy
import functools
import hashlib
import importlib
import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.util import logging
from traitlets.config import Config

import warm_kernels

ROOT = Path(__file__).resolve().parents[2]

CELL_TIMEOUT = 600  # seconds
WORKERS = min(os.cpu_count() or 1, 8)

# Notebooks run one to a core, and a progress bar would count as an error on standard error.
KERNEL_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "TQDM_DISABLE": "1"}
_CHECKS = ("worked.py", "lab_key.py", "lab_checks.py")  # hidden cells import them from this folder

_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_log = logging.getLogger(__name__)


def fingerprint(root: Path = ROOT) -> str:
    """Hash everything but its own cells that a notebook's output depends on."""
    digest = hashlib.sha256()
    files = [root / "requirements.txt", *(root / "lib").rglob("*"), *(root / "data").rglob("*")]
    files += [*(root / "book").rglob("*.csv"), *(root / "book/_ext" / name for name in _CHECKS)]
    for file in sorted(files):
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(file.relative_to(root).as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest()[:16]


def cache_folder(build: Path) -> Path:
    """Return the cache for the present library and data, and remove the stale ones."""
    if "BOOK_PREVIEW" in os.environ:  # a page built alone shares the book's cache
        build = ROOT / "_build"
    current = build / ".jupyter_cache" / fingerprint()
    for other in current.parent.glob("*/"):
        if other != current:
            shutil.rmtree(other, ignore_errors=True)  # another process may be at it too
    return current


def read_notebook(page: Path) -> NotebookNode | None:
    """Read a MyST page as a notebook, or return None if it is plain text."""
    return copy.deepcopy(_parse(page.read_text(encoding="utf-8")))


@functools.cache
def _parse(text: str) -> NotebookNode | None:
    return read_myst_markdown_notebook(text) if is_myst_markdown_notebook(text) else None


def kernel_environment() -> dict[str, str]:
    """Return the environment variables of a kernel."""
    places = filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parent)])
    return os.environ | KERNEL_ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(places)}


def execute(
    notebook: NotebookNode, folder: Path, server: warm_kernels.Server | None = None
) -> float:
    """Run a notebook in place, in `folder`, and return the seconds that it took.

    Without a `server`, its kernel starts from nothing, as a reader's does.
    """
    # Matplotlib lists the fonts at its first import, and says so on standard error if that is slow.
    # In a kernel that would fail the page, so the list is made here.
    importlib.import_module("matplotlib.font_manager")
    start = time.perf_counter()
    with TemporaryDirectory() as sockets:
        # Unix sockets, where there are any: kernels that start together can race for a TCP port.
        manager = {"transport": "ipc", "ip": f"{sockets}/kernel"} if os.name == "posix" else {}
        config = Config({"KernelManager": manager})
        client = NotebookClient(notebook, timeout=CELL_TIMEOUT, record_timing=False, config=config)
        if server is not None and warm_kernels.AVAILABLE:
            server.provide(client.create_kernel_manager())
        # The blocking `execute` would leave an event loop open in each thread, and ZeroMQ cannot
        # use the default loop of Windows.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(client.async_execute(cwd=str(folder), env=kernel_environment()))
    return time.perf_counter() - start


def complaints(notebook: NotebookNode) -> list[str]:
    """Return what an executed notebook wrote to standard error, such as warnings.

    An error in showing a figure does not stop its cell, so that is returned too.
    """
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    errors = [f"{output.ename}: {output.evalue}" for output in outputs if "ename" in output]
    return errors + [output.text for output in outputs if output.get("name") == "stderr"]


def fill_cache(pages: list[Path], folder: Path) -> list[str]:
    """Execute the pages that the cache lacks, and return a message for each that failed."""
    cache = get_cache(folder)
    failures = []
    server = warm_kernels.Server(kernel_environment())
    with closing(server), ThreadPoolExecutor(WORKERS) as pool:
        running = {}
        # The reference pages sort last and run longest, so they start first.
        for page in sorted(pages, reverse=True):
            if (notebook := read_notebook(page)) is None:
                continue
            try:
                cache.match_cache_notebook(notebook)
            except KeyError:
                running[pool.submit(execute, notebook, page.parent, server)] = page, notebook
        for future in as_completed(running):
            page, notebook = running[future]
            try:
                seconds = future.result()
            except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
                failures.append(f"{page} failed: {_COLOUR.sub('', str(error))}")
                continue
            if warned := complaints(notebook):
                failures.append(f"{page} wrote to standard error: {''.join(warned)}")
                continue
            _log.info("executed %s in %.1f s", page.name, seconds)
            bundle = CacheBundleIn(notebook, str(page), data={"execution_seconds": seconds})
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    return failures
