"""Kernels that start with the libraries loaded, which spares each notebook a second or two.

Run as a script, this imports them once, and then forks a kernel for each line of its input. No cell
ever runs in that process, so notebooks share no state.
"""

import contextlib
import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
import uuid
from typing import Any

import psutil
from jupyter_client.manager import KernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

#: Windows cannot fork, and on macOS the system's libraries do not survive it.
AVAILABLE = sys.platform == "linux"

_LIBRARIES = ("scipy.stats", "matplotlib.pyplot", "pandas.io.formats.style", "myst_nb.ext.glue")


class Server:
    """The process that kernels are forked from. It starts when the first is asked for."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._process: subprocess.Popen[str] | None = None
        self._turn = threading.Lock()

    def provide(self, manager: KernelManager) -> None:
        """Have a manager take its kernel from here."""
        manager.kernel_id = str(uuid.uuid4())
        manager.provisioner = _Provisioner(
            self, kernel_id=manager.kernel_id, kernel_spec=manager.kernel_spec, parent=manager
        )

    def fork(self, arguments: list[str], folder: str) -> int:
        """Start a kernel in a folder, and return its process id."""
        with self._turn:
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-Xfrozen_modules=off", __file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=self._environment,
                encoding="utf-8",
            )
            assert self._process.stdout is not None
            print(json.dumps([arguments, folder]), file=self._process.stdin, flush=True)
            if not (answer := self._process.stdout.readline()):
                raise RuntimeError("The process that starts the kernels has stopped; see above.")
            return int(answer)

    def close(self) -> None:
        """End the process, and with it any kernel that is left."""
        if self._process is not None:
            self._process.communicate()


class _Kernel(psutil.Process):
    """What a provisioner needs of a `Popen`, for a process that is not our child."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return None if self.is_running() else 0


class _Provisioner(LocalProvisioner):
    def __init__(self, server: Server, **traits: Any) -> None:
        super().__init__(**traits)
        self._server = server

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        self.pid = self.pgid = self._server.fork(cmd[cmd.index("-f") :], options["cwd"])
        self.process = _Kernel(self.pid)
        return self.connection_info


def _load() -> None:
    # Matplotlib and pandas look at their first import to see whether they are in a notebook.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    importlib.import_module("pandas").set_option("display.max_columns", 20)
    for name in _LIBRARIES:
        importlib.import_module(name)
    with contextlib.suppress(Exception):  # the notebook that needs a broken module will say so
        library = importlib.import_module("lifetest")
        for name in library.__all__:
            getattr(library, name)


def _serve() -> None:
    from ipykernel.kernelapp import IPKernelApp

    answers, server = os.fdopen(os.dup(1), "w", encoding="utf-8"), os.getpid()
    os.dup2(2, 1)  # nothing that is printed may pass for an answer
    _load()
    gc.freeze()  # the collector would touch every object, and so copy its memory to each kernel
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # a kernel that ends leaves no zombie
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, file=answers, flush=True)
            continue
        arguments, folder = json.loads(line)
        answers.close()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.setsid()
        os.chdir(folder)
        IPKernelApp.launch_instance(arguments, parent_handle=server)
        return


if __name__ == "__main__":
    _serve()
