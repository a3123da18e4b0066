"""A kernel that is forked with the libraries loaded must serve as one that starts from nothing."""

from contextlib import closing

import pytest
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

import execution
import warm_kernels

pytestmark = pytest.mark.skipif(not warm_kernels.AVAILABLE, reason="kernels are not forked here")

SETTINGS = """\
import os, matplotlib.pyplot as plt, numpy as np, pandas as pd, lifetest as lt
plt.plot([1, 3, 2])
print(os.getcwd(), os.environ["OMP_NUM_THREADS"], np.geterr(), np.get_printoptions(), plt.rcParams)
print(repr(pd.options.display.d).lower())
pd.DataFrame(np.eye(30))"""


@pytest.fixture(scope="module")
def server():
    with closing(warm_kernels.Server(execution.kernel_environment())) as started:
        yield started


def run(code, folder, server):
    notebook = new_notebook(cells=[new_code_cell(code)])
    execution.execute(notebook, folder, server)
    return notebook


def test_settings_tables_and_figures_are_those_of_a_new_kernel(server, tmp_path):
    def shown(notebook):
        outputs = notebook.cells[0].outputs
        text = "".join(output.get("text", "") for output in outputs)
        return text, [output.data for output in outputs if "data" in output]

    text, data = shown(run(SETTINGS, tmp_path, server))
    assert "image/png" in data[-1]
    assert (text, data) == shown(run(SETTINGS, tmp_path, None))


def test_the_libraries_are_loaded_and_one_notebook_leaves_nothing_to_the_next(server, tmp_path):
    code = "import sys; stats = sys.modules['scipy.stats']; print(hasattr(stats, 'x')); stats.x = 1"
    for _ in range(2):
        assert run(code, tmp_path, server).cells[0].outputs[0].text.strip() == "False"


def test_a_warning_and_a_kernel_that_dies_are_noticed(server, tmp_path):
    with pytest.raises(DeadKernelError):
        run("import os; os._exit(1)", tmp_path, server)
    warned = run("import numpy as np; np.log(0)", tmp_path, server)
    assert "divide by zero" in "".join(execution.complaints(warned))
