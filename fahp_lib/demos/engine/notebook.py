"""The one call that puts a demo into a notebook."""

from base64 import b64encode
from importlib.util import find_spec
from typing import Any

from fahp_lib.demos.engine.core import Demo

WIDGET = "application/vnd.jupyter.widget-view+json"
_INSTALL = "install fahp-lib with its lab extra"


def show(demo: Demo, /, **start: Any) -> None:
    """Display a demo with its controls. Each move of one calls the demo's function again.

    `start` says where controls begin, as in ``show(settling, n_tx=32)``.
    The output also holds the first picture and its readout, for a viewer that has no widgets.

    >>> from fahp_lib.demos import Slider, demo
    >>> @demo("A dot.", x=Slider("position", range(3), default=1))
    ... def dot(figure, x):
    ...     figure.subplots().plot(x, 0, "o")
    ...     return f"The dot is at {x}."
    >>> show(dot)  # doctest: +ELLIPSIS
    {...'text/plain': 'The dot is at 1.'...}
    """
    if not isinstance(demo, Demo):
        raise TypeError(f"show needs a function decorated with @demo(...), got {demo!r}")
    if not find_spec("IPython"):
        raise ImportError(f"show needs a notebook: {_INSTALL}, or use demo.render().image")
    from IPython.display import display

    demo = demo.starting_at(**start)
    bundle: dict[str, Any] = {}
    if find_spec("ipywidgets"):
        from fahp_lib.demos.engine.panel import Panel

        panel = Panel(demo)
        frame = panel.frame
        bundle[WIDGET] = {"version_major": 2, "version_minor": 0, "model_id": panel.widget.model_id}
    else:
        frame = demo.render()
        print(f"{frame.readout.text}\nThe controls need ipywidgets: {_INSTALL}.")
    bundle["text/plain"] = frame.readout.text
    bundle["image/png"] = b64encode(frame.png).decode()
    display(bundle, raw=True, metadata={"image/png": {"alt": demo.caption}})
