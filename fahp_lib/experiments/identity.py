"""Describe what a result depends on, so that a stored one is reused only for the same question.

A description that changes without need costs a recomputation; one that fails to change would mix
results. Where there is doubt, it changes.
"""

import dataclasses
import hashlib
import json
import math
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_PACKAGE = Path(__file__).resolve().parent.parent
# Every line of the library that a stored number can depend on.
_NUMERICAL = ("model/*", "algorithms", "solvers/**/*", "baselines/*", "experiments/scenario")
_INSTALLED = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


def digest(value: object) -> str:
    """Sixteen hexadecimal digits that stand for some bytes, or for a JSON value."""
    data = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()[:16]


@cache
def _numerical_files() -> list[Path]:
    return [path for pattern in _NUMERICAL for path in sorted(_PACKAGE.glob(f"{pattern}.py"))]


@cache
def library_digest() -> str:
    """Stands for the source of the models and solvers."""
    return digest([path.read_text(encoding="utf-8") for path in _numerical_files()])


def describe(value: Any, path: tuple[int, ...] = ()) -> Any:
    """`value` as JSON: itself if it is plain, otherwise a name and a digest of what it holds.

    >>> describe({"p_max": np.float64(10), "n_tx": (4, 4)})
    {'p_max': 10, 'n_tx': [4, 4]}
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else repr(value)
    if value is None or isinstance(value, bool | int | str):
        return value
    if id(value) in path:  # the ids of the objects that hold this one
        return "itself"
    path = (*path, id(value))
    if isinstance(value, Mapping):
        return {str(key): describe(item, path) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item, path) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(describe(item, path), sort_keys=True) for item in value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return f"{value.dtype} array {value.shape} #{digest(value.tobytes())}"
    name = getattr(value, "__name__", type(value).__name__)
    contents = _contents(value)
    return name if contents is None else f"{name} #{digest(describe(contents, path))}"


def _contents(value: Any) -> Any:
    """What decides how `value` behaves; None if its name and `library_digest` say it all."""
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, CodeType):
        return value.co_code.hex(), value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, ModuleType):
        return _release(value) or Path(value.__file__ or "").read_bytes().hex()
    if isinstance(value, FunctionType | type):
        home = sys.modules.get(value.__module__)
        if getattr(home, value.__name__, None) is value and (release := _release(home)):
            return None if release == "fahp_lib" else (value.__module__, release)
        return _definition(value)
    if isinstance(value, staticmethod | classmethod | property):
        return value.fget if isinstance(value, property) else value.__func__
    if (inner := getattr(value, "__wrapped__", None)) is not None:  # cached, or compiled by Numba
        return [inner]
    if dataclasses.is_dataclass(value):
        return type(value), [getattr(value, field.name) for field in dataclasses.fields(value)]
    if not _release(sys.modules.get(type(value).__module__)) and hasattr(value, "__dict__"):
        return type(value), vars(value)
    return _pickled(value)


def _release(module: ModuleType | None) -> str:
    """The version of a module that nobody edits between two runs; empty for the user's own."""
    if module is None or module.__name__ == "__main__":
        return ""
    file = getattr(module, "__file__", None)
    if module.__name__ == "fahp_lib" or (file and Path(file).resolve() in _numerical_files()):
        return "fahp_lib"
    top = module.__name__.partition(".")[0]
    if file and (top == "fahp_lib" or not file.startswith(_INSTALLED)):
        return ""
    return f"{top} {getattr(sys.modules.get(top), '__version__', '')}"


def _definition(value: FunctionType | type) -> Any:
    """A function's code with every value that it can see, or a class's members."""
    if isinstance(value, type):
        ours = {"__init__", "__call__", "__post_init__"}
        members = {k: v for k, v in vars(value).items() if k in ours or not k.startswith("__")}
        return value.__bases__, {k: v for k, v in members.items() if k != "_abc_impl"}
    scope = value.__globals__
    seen = {name: scope[name] for name in _names(value.__code__) if name in scope}
    closed = [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, value.__defaults__, value.__kwdefaults__, seen, closed


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _pickled(value: object) -> str:
    import joblib

    try:
        return str(joblib.hash(value))
    except Exception as error:
        raise TypeError(
            f"a stored sweep must be able to tell when its inputs change, but one of them uses a "
            f"{type(value).__name__}, which cannot be pickled. Create it inside the function that "
            "needs it, or leave out store="
        ) from error
