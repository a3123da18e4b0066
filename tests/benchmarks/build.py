"""Time the book's build: cold, with nothing changed, and after a change to one chapter.

It builds a copy of the working tree in a temporary folder, so run it on an idle machine and nothing
of yours is touched. To time another checkout, such as a release, run this file with that checkout's
Python and give the checkout as --root.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def build(folder):
    """Return the seconds of one build, those of its course, and those that notebooks ran for."""
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "."]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    course, executing = (
        sum(map(float, re.findall(rf"{words} ([\d.]+) s", done.stdout)))
        for words in ("the slides and labs took", r"executed \S+ in")
    )
    return seconds, course, executing


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chapter", default="12", help="the number of the chapter to change")
    parser.add_argument("--root", type=Path, default=ROOT, help="the checkout to build")
    parser.add_argument("--cold", action="store_true", help="time the cold build alone")
    options = parser.parse_args()
    number = options.chapter
    with tempfile.TemporaryDirectory() as temporary:
        copy = Path(temporary, "book")
        shutil.copytree(options.root, copy, ignore=shutil.ignore_patterns(".*", "_build", "dist"))
        [chapter] = copy.glob(f"book/[0-9]*/{number:0>2}-*.md")
        print(f"On {os.cpu_count()} cores.\n")
        print("| Build | Seconds | Notebooks' seconds, added up | Share of the cold build |")
        print("| --- | --- | --- | --- |")
        cold = None
        for name, addition in {
            "Cold": "",
            "Nothing changed": "",
            f"A new cell in chapter {number}": "\n```{code-cell} ipython3\n1 + 1\n```\n",
            f"A new section in chapter {number}": "\n## One more\n\nA sentence.\n",
        }.items():
            if addition:
                chapter.write_text(chapter.read_text("utf-8") + addition, encoding="utf-8")
            seconds, course, executing = build(copy)
            if cold is None:
                cold = seconds
                print(f"| Cold, course apart | {cold - course:.1f} | | {1 - course / cold:.1%} |")
            print(
                f"| {name} | {seconds:.1f} | {executing:.1f} | {seconds / cold:.1%} |", flush=True
            )
            if options.cold:
                break


if __name__ == "__main__":
    main()
