"""The public interface: documented, calibrated and layered."""

import ast
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import interface
import lifetest as lt

EXPORTED = dict(interface.exported())
PACKAGE = Path(lt.__file__).parent
LAYERS = [
    "_checks _scipy results sample simulate pvalues numerics laws likelihood reading datasets",
    "exponentiality survival exponential weibull intensity hazard information systems robust ranks "
    "rare_events fitting ageing modes repairs decisions",
    "plots",
    "published calibration report cli __main__",
]


def test_everything_callable_has_an_example():
    documented = {}
    for name, item in EXPORTED.items():
        if interface.is_function(item) or inspect.isclass(item):
            documented[name] = item
        if inspect.isclass(item):
            methods = [
                n for n, member in interface.members(item).items() if interface.is_method(member)
            ]
            documented |= {f"{name}.{method}": getattr(item, method) for method in methods}
    assert [
        name for name, item in documented.items() if ">>>" not in (inspect.getdoc(item) or "")
    ] == []


def test_importing_loads_no_matplotlib():
    modules = [name for name in lt.__all__ if name != "plots"]
    code = f"import sys, lifetest as lt; [getattr(lt, n) for n in {modules}]; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "lifetest.weibull" in done.stdout.split()
    assert "matplotlib" not in done.stdout.split()


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_downward_and_form_no_cycle():
    level = {module: index for index, layer in enumerate(LAYERS) for module in layer.split()}
    uses = {module: set() for module in level}
    for file in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        module = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(file):
            package, _, inner = name.partition(".")
            assert package != "matplotlib" or module == "plots", file
            if package == "lifetest" and (other := inner.partition(".")[0]) in level:
                assert level[other] <= level[module], (file, name)
                uses[module] |= {other} - {module}
    graphlib.TopologicalSorter(uses).prepare()  # raises on a cycle
