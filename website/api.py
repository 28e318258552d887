"""Follow the tables of api.md with each name's full entry, and link each row to its entry."""

import re
from pathlib import PurePosixPath
from types import ModuleType

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

import fahp_exercises
import fahp_lib
import fahp_lib.demos

_PACKAGES = (fahp_lib, fahp_lib.demos, fahp_exercises)
_HEADING_OR_ROW = re.compile(r"^(?:## (?P<heading>.*)|\| `(?P<name>\w+)`)", re.M)


def _home(name: str) -> ModuleType:
    for package in _PACKAGES:
        if name in package.__all__:
            return package
    raise ExtensionError(f"api.md has a row for {name}, which is not a public name")


def _rst(*lines: str) -> str:
    return "\n".join(["```{eval-rst}", *lines, "```"])


def with_entries(page: str) -> str:
    """The page as MyST. A constant has no docstring of its own, so its row is all that it gets."""
    entries = ["## Full entries"]
    current: ModuleType | None = None

    def link(found: re.Match[str]) -> str:
        nonlocal current
        if found["heading"]:
            entries.append(f"### {found['heading']}")
            return found[0]
        name, package = found["name"], _home(found["name"])
        if not callable(value := getattr(package, name)):
            return found[0]
        if package is not current:
            current = package
            entries.append(_rst(f".. automodule:: {package.__name__}"))
        if isinstance(value, type):
            entries.append(_rst(f".. autoclass:: {name}", "   :members:"))
        else:
            entries.append(_rst(f".. autofunction:: {name}"))
        return f"| {{py:obj}}`~{package.__name__}.{name}`"

    linked = _HEADING_OR_ROW.sub(link, page)
    return "\n\n".join([linked, *entries])


def _read(app: Sphinx, name: str, source: list[str]) -> None:
    if PurePosixPath(name).name == "api":
        source[0] = with_entries(source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _read)
