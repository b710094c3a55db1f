"""No array relies on NumPy's default integer, which has 32 bits on Windows before NumPy 2.

No other platform shows the difference, so the package's source is read instead.
"""

import ast

import pytest
from conftest import ROOT

# The calls that guess a type if none is named, with the place of their `dtype` argument.
GUESSING = {"array": 1, "full": 2, "arange": 3, "indices": 1, "randint": 3, "integers": 3}
# These widen flags and small integers to the default integer.
TOTALS = {"sum", "cumsum", "prod", "cumprod"}
DEFAULT_INTEGERS = {"int", "np.int_", "np.uint", "np.long", "'int'", "'l'"}
PYTHON_VALUES = ast.List, ast.Tuple, ast.ListComp, ast.Constant


def relies_on_the_default(call):
    name, is_numpy = call.func.attr, ast.unparse(call.func).startswith("np.")
    types = [keyword.value for keyword in call.keywords if keyword.arg == "dtype"]
    if is_numpy or name in ("astype", "view", *GUESSING):
        types += [each for each in call.args if ast.unparse(each) in DEFAULT_INTEGERS]
    if types:
        return any(ast.unparse(each) in DEFAULT_INTEGERS for each in types)
    if name in GUESSING:
        is_pythons = name == "randint" and len(call.args) == 2
        return len(call.args) <= GUESSING[name] and not is_pythons
    if is_numpy and name in ("asarray", "tile", "repeat"):
        has_type = name == "asarray" and len(call.args) > 1
        return isinstance(call.args[0], PYTHON_VALUES) and not has_type
    if is_numpy and name == "where":
        return all(isinstance(each, ast.Constant) for each in call.args[1:])
    if is_numpy and name in ("reduce", "accumulate"):
        return isinstance(call.args[0], ast.Compare)
    return name in TOTALS


def faults(source):
    return [
        ast.unparse(node)
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and relies_on_the_default(node)
    ]


def test_every_array_names_its_type():
    sources = {path: path.read_text("utf-8") for path in (ROOT / "battlecalc").rglob("*.py")}
    using_numpy = {
        path: text for path, text in sources.items() if "numpy" in text or "core.arrays" in text
    }
    assert using_numpy
    assert [(path.name, call) for path, text in using_numpy.items() for call in faults(text)] == []


@pytest.mark.parametrize(
    "call",
    [
        "np.full(size, -1)",
        "np.arange(0, size, 2)",
        "np.array(groups)",
        "np.asarray([1, 2])",
        "np.zeros(size, int)",
        "np.zeros(size, dtype=np.int_)",
        "np.indices(shape)",
        "np.where(flags, 1, 0)",
        "levels.astype(int)",
        "(levels > 0).sum(axis=1)",
        "np.add.reduce(levels > 0)",
        "flags.cumsum()",
        "rng.randint(1, 2**40, shape)",
    ],
)
def test_each_way_of_relying_on_it_is_found(call):
    assert len(faults(call)) == 1
