"""Draw a demo from values in JSON. The build runs this file, and so does the reader's browser.

In JSON a Slider's or a Choice's value is its index, a Grid's is a list of [antenna, chain, mode],
and an Upload's is null or [name, base64].
"""

import base64
import dataclasses
import functools
import io
import itertools
import json
import math
import sys
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from PIL import Image

from fahp_lib.demos import Choice, Click, Demo, Grid, Readout, Slider, Text, Upload
from fahp_lib.demos.engine.controls import Control, written
from fahp_lib.demos.engine.source import source
from fahp_lib.plots.style import CYCLE

DPI = 176  # sharp on a phone and in print


@functools.cache
def load(recipe: str) -> Demo:
    """The demo that a recipe makes."""
    names: dict[str, Any] = {"__name__": "recipe"}
    exec(recipe, names)
    return dataclasses.replace(names["shown"], dpi=DPI)


def describe(name: str, control: Control) -> dict[str, Any]:
    """What the page needs to build a control. `frames` includes `start`."""
    about: dict[str, Any] = {"name": name, "kind": type(control).__name__, "label": control.label}
    start: Any = control.default
    frames: list[Any] = list(dict.fromkeys((start, *control.frames)))
    if isinstance(control, Slider | Choice):
        index = control.values.index
        start, frames = index(start), sorted(map(index, frames))
        about["labels"] = [written(value) for value in control.values]
        about["live"] = sorted(map(index, control.browser or control.values))
    elif isinstance(control, Grid):
        about |= {"modes": list(control.modes), "resetBy": list(control.reset_by), "colors": CYCLE}
    elif isinstance(control, Text):
        about["hint"] = control.hint
    return about | {"start": start, "frames": frames}


def _decoded(control: Control, value: Any) -> Any:
    if isinstance(control, Slider | Choice):
        return control.values[value]
    if isinstance(control, Grid):
        return tuple(Click(*click) for click in value)
    if isinstance(control, Upload) and value is not None:
        return value[0], base64.b64decode(value[1])
    return value


def _reported(readout: Readout) -> dict[str, Any]:
    numbers = readout.numbers.items()
    return {
        "text": readout.text,
        "numbers": {name: float(x) if math.isfinite(x) else None for name, x in numbers},
        "cells": None if readout.cells is None else np.asarray(readout.cells, int).tolist(),
        "grid": readout.grid and readout.grid._asdict(),
        "steps": None if readout.steps is None else int(readout.steps),
    }


def compact(image: Image.Image) -> bytes:
    """The picture as lossless WebP. A palette would halve it again, but tints the greys."""
    stream = io.BytesIO()
    image.convert("RGB").save(stream, "webp", lossless=True, method=1, quality=30)
    return stream.getvalue()


def draw(demo: Demo, values: Any, *, small: bool) -> dict[str, Any]:
    """One frame, with its picture in base64: a `small` WebP, or a quick PNG."""
    pairs = zip(demo.controls.items(), values, strict=True)
    frame = demo.render(**{name: _decoded(control, value) for (name, control), value in pairs})
    picture = base64.b64encode(compact(frame.image) if small else frame.png).decode()
    return {"values": values, "picture": picture, "size": frame.image.size} | _reported(
        frame.readout
    )


def reply(recipe: str, values: str) -> str:
    """The browser's entry point."""
    return json.dumps(draw(load(recipe), json.loads(values), small=False))


def precompute(recipe: str, web: bool) -> dict[str, Any]:
    """A demo's code, controls and frames, the default first. Print needs only that one."""
    demo = load(recipe)
    controls = [describe(name, control) for name, control in demo.controls.items()]
    start = tuple(control["start"] for control in controls)
    others = itertools.product(*(control["frames"] for control in controls)) if web else []
    frames = [draw(demo, values, small=web) for values in dict.fromkeys((start, *others))]
    about = {"caption": demo.caption, "code": source(demo), "recipe": recipe}
    return about | {"controls": controls, "frames": frames}


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        result = precompute(*json.load(sys.stdin))
    print(json.dumps(result))
