"""Time the library beside its peers and print the tables of the book's speed page: `make bench`.

The exit status is 1 if answers disagree. A missed target is reported, since it depends on the
machine.
"""

import argparse
import os
import platform
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import joblib
import numpy as np
from distributed import Client, LocalCluster
from printing import at_most, outcome, row, table
from report_speed import IMPORTS
from scipy import stats
from workloads import MILLION, WORKLOADS, complete, counted, counted_fit

import lifetest as lt

MOST_TIME, MOST_MEMORY = 13, 11  # for ten times the rows


def seconds(call, least_runs=3, least_time=1, runs=()):
    """The median over several runs, after the caller's warm-up or with its `runs`."""
    runs = list(runs)
    while len(runs) < least_runs or sum(runs) < least_time:
        start = time.perf_counter()
        call()
        runs.append(time.perf_counter() - start)
    return statistics.median(runs)


def peak_memory(call):
    """Return the most memory allocated during one call."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(call):
    """Return the answer, the time, and the peak memory."""
    start = time.perf_counter()
    answer = call()
    first = time.perf_counter() - start
    return answer, seconds(call, runs=[first] if first > 1 else []), peak_memory(call)


def ms(duration):
    return f"{1000 * duration:,.0f}" if duration >= 0.1 else f"{1000 * duration:.3g}"


def mb(size):
    return f"{size / 1e6:,.0f}" if size >= 1e7 else f"{size / 1e6:.2g}"


def compared(ratio, target):
    """Put the peer's time over ours in the words of the target."""
    return f"{ratio:.1f} times as fast" if target > 1 else f"{1 / ratio:.2f} times as long"


def verdict(ratio, target):
    return outcome(f"{max(target, 1 / target):g}", ratio >= target)


def beside_peers():
    table("Work", "Program", "Time (ms)", "Peak (MB)", "lifetest is", "Target")
    agreed = True
    for work in WORKLOADS:
        arguments = work.make(work.n)
        answer, ours, peak = measure(partial(work.ours, *arguments))
        row(f"{work.name}, n = {work.n:,}", "lifetest", ms(ours), mb(peak), "", "")
        peers = {name: measure(partial(peer, *arguments)) for name, peer in work.peers.items()}
        rival = min(peers, key=lambda name: peers[name][1])
        for name, (other, theirs, peak) in peers.items():
            target = verdict(theirs / ours, work.target) if name == rival else ""
            if not work.agree(arguments, answer, other):
                agreed, target = False, "ANSWERS DIFFER"
            row("", name, ms(theirs), mb(peak), compared(theirs / ours, work.target), target)
        if work.sorted_first:
            _, floor, peak = measure(partial(np.sort, arguments[0]))
            row("", "numpy.sort alone", ms(floor), mb(peak), compared(floor / ours, 1), "")
    return agreed


def growth_of(small, large):
    """Return the ratios of time, of processor time outside the system, and of peak memory."""

    def turn(call):
        runs, start = [], resource.getrusage(resource.RUSAGE_SELF).ru_utime
        wall = seconds(lambda: (call(), runs.append(None)), 1, 0.3)
        return wall, (resource.getrusage(resource.RUSAGE_SELF).ru_utime - start) / len(runs)

    calls = small, large
    for call in calls:  # warm up
        call()
    # The two take turns, so that a slow spell of the machine falls on both.
    before, after = np.median([[turn(call) for call in calls] for _ in range(5)], axis=0)
    return *(after / before), peak_memory(large) / peak_memory(small)


def growth():
    table("Work", "From", "To", "Time grows", "User time grows", "Memory grows", "Targets")

    def line(name, sizes, calls, most_time=MOST_TIME, most_memory=MOST_MEMORY, judged=True):
        slower, own, bigger = growth_of(*calls)
        is_met = slower <= most_time and bigger <= most_memory
        target = outcome(f"{most_time} and {most_memory}", is_met) if judged else ""
        row(name, *(f"{n:,}" for n in sizes), *(f"{x:.1f}" for x in (slower, own, bigger)), target)

    for work in WORKLOADS:
        for sizes in pairwise(work.growth):
            line(work.name, sizes, [partial(work.ours, *work.make(n)) for n in sizes])
    units = 1000, 10**9
    calls = [partial(counted_fit, *counted(n)) for n in units]
    line("Units in fifty rows: fit and B10 limits", units, calls, 1.2, 1.2)
    sizes = MILLION, 10 * MILLION
    calls = [partial(np.sort, *complete(n)) for n in sizes]
    line("numpy.sort, for comparison", sizes, calls, judged=False)


def whole_report(file):
    """Time the command, in a new process, beside the imports that it cannot avoid."""
    with tempfile.TemporaryDirectory() as scratch:
        commands = (
            ["-m", "lifetest", "report", str(file), "--output", str(Path(scratch, "page.html"))],
            ["-c", IMPORTS],
        )
        calls = [
            partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True)
            for words in commands
        ]
        ours, floor = np.median([[seconds(call, 1, 0) for call in calls] for _ in range(5)], axis=0)
    table("File", "`lifetest report` (ms)", "Imports alone (ms)", "lifetest is", "Target")
    row(file.name, ms(ours), ms(floor), *at_most(ours / floor, 3))


def script(name, *arguments):
    """Run a benchmark that measures CPU time, on one thread, and say whether it passed."""
    command = [sys.executable, Path(__file__).with_name(name), *arguments]
    settings = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    print(flush=True)
    return subprocess.run(command, check=False, env=settings).returncode == 0


def trees(folder):
    if folder is None:
        print("\nThe fault trees were not timed: give their folder, as in make bench TREES=folder.")
    return folder is None or script("fault_trees.py", folder)


def on_a_cluster():
    null, worn = (lt.simulate.draws(stats.weibull_min(shape), 50) for shape in (1, 1.3))
    statistic = lt.exponentiality.statistic("ttt")
    study = partial(lt.simulate.power, statistic, worn, null=null, n_resamples=200_000)
    results = {"One process": study(), "Two joblib workers": study(workers=2)}
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask", n_jobs=-1),
    ):
        results["Local Dask cluster"] = study()
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    table("Run on", "Power", "Standard error")
    for name, result in results.items():
        row(name, repr(result.value), repr(result.standard_error))
    print(f"\nThe Dask workers ran {sum(tasks.values())} tasks.")
    return len(set(results.values())) == 1 and sum(tasks.values()) > 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trees", type=Path, help="a folder of fault trees with answers.csv")
    default = lt.datasets.path("prostate")
    parser.add_argument("--file", type=Path, default=default, help="a data file for the report")
    parts = {  # a part returns False if its answers are wrong
        "peers": beside_peers,
        "growth": growth,
        "report": lambda: whole_report(options.file),
        "wide": partial(script, "report_speed.py"),
        "reading": partial(script, "reading.py"),
        "trees": lambda: trees(options.trees),
        "markov": partial(script, "markov.py"),
        "cluster": on_a_cluster,
    }
    parser.add_argument("--only", nargs="+", choices=parts, help="run these parts alone")
    options = parser.parse_args()
    packages = ("numpy", "scipy", "lifelines", "surpyval", "oxidd", "distributed")
    print(f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    passed = [parts[name]() is not False for name in options.only or parts]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
