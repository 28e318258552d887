"""Calls a student's function, and turns whatever goes wrong into feedback.

It notices a call into the library under any alias. It is no sandbox.
"""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from inspect import CO_OPTIMIZED
from types import FrameType
from typing import Any

import numpy as np

import fahp_lib
from fahp_marking.scheme import Answer, Miss, described

_LIBRARY = os.path.dirname(fahp_lib.__file__) + os.sep


def guarded(function: Answer, may_use: Sequence[str]) -> Answer:
    """`function`, kept to what `may_use` lists of fahp_lib: folders, files, or "file.py:name"."""
    allowed = tuple(_LIBRARY + os.path.normpath(path) for path in ("__init__.py", *may_use))

    def call(*arguments: Any) -> Any:
        borrowed: list[str] = []

        def watch(frame: FrameType, event: str, _: object) -> None:
            code = frame.f_code
            name = code.co_qualname.partition(".")[0]
            place = f"{code.co_filename}:{name}"
            barred = place.startswith(_LIBRARY) and not place.startswith(allowed)
            if barred and code.co_flags & CO_OPTIMIZED:  # a function, not a module being imported
                borrowed.append(name)
                raise Miss  # the student may catch this, so `borrowed` is what counts

        copies = [item.copy() if isinstance(item, np.ndarray) else item for item in arguments]
        tracer, failure = sys.gettrace(), None
        # nbgrader gives no marks to a cell that writes to standard error, as a warning would.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            sys.settrace(watch)
            try:
                result = function(*copies)
            except (Exception, SystemExit) as error:
                failure = error
            finally:
                sys.settrace(tracer)
        if borrowed:
            raise Miss(f"This calls the library's {borrowed[0]}, which the task does not allow.")
        if isinstance(failure, Miss):
            raise failure
        if isinstance(failure, NotImplementedError):
            raise Miss("Not attempted.")
        if failure is not None:
            kind = type(failure).__name__
            raise Miss(f"For {described(arguments)}, it raised {kind}: {str(failure)[:200]}")
        if result is None:
            raise Miss("It returned None. Is a return statement missing?")
        return result

    return call
