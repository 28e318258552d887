"""The time from a key press on a slider to the new picture, in real JupyterLab and Chromium.

    python benchmarks/sliders.py [DEMO ...] [--moves N]

A demo starts as its chapter starts it. Each slider steps away and back; the channel seed steps
onward, so that every such move solves afresh. "plot" is the floor that Matplotlib, Jupyter and the
browser set: the same measurement for a demo that draws one line, made before and after the others.

The exit status is 1 if any demo's median is 0.3 s or more, if its median for new seeds is over
1 s, or if the median over the demos is more than 1.3 times the floor.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from playwright.sync_api import Locator

from fahp_lib.solvers.warmup import warm_up
from tests.browser.chromium import chromium
from tests.browser.lab import Lab, jupyterlab
from tests.demos.catalogue import as_started

TARGET, SEED_TARGET = 0.3, 1.0  # seconds
RATIO_TARGET = 1.3

PLOT = """
from fahp_lib.demos import Slider, demo, show

@demo("One line.", slope=Slider("slope", range(5), 1))
def plot(figure, slope):
    figure.subplots().plot([0, 1], [0, slope])

show(plot)
"""


def there_and_back(control: Locator, label: str) -> list[Callable[[], object]]:
    """The moves to repeat on a slider or a menu."""
    if (menu := control.locator("select")).count():
        here = menu.evaluate("menu => menu.selectedIndex")
        return [partial(menu.select_option, index=n) for n in (abs(here - 1), here)]
    handle, keys = control.locator(".noUi-handle"), ["ArrowRight", "ArrowLeft"]
    if handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax"):
        keys.reverse()
    if label == "channel seed":
        keys = ["ArrowRight"]
    return [partial(handle.press, key) for key in keys]


def measure(lab: Lab, source: str, name: str, moves: int) -> dict[str, list[float]]:
    """Seconds for each move, by slider. A demo that has none has its menus moved."""
    demo = lab.run(source)
    times: dict[str, list[float]] = {}
    for control in demo.locator(".widget-slider").all() or demo.locator(".widget-dropdown").all():
        label = control.locator("label").inner_text()
        actions = islice(cycle(there_and_back(control, label)), moves)
        taken = [lab.time(demo, action, limit=3_000) for action in actions]
        if None in taken:
            print(f"{name}: a move of {label!r} changed no pixel in 3 s, and is left out")
        times[label] = [seconds for seconds in taken if seconds is not None]
    return times


def misses(times: dict[str, dict[str, list[float]]], floor: float) -> list[str]:
    """The targets that are not met, given each demo's times by slider."""
    medians = {name: median(sum(by_slider.values(), [])) for name, by_slider in times.items()}
    found = [f"{name} takes {TARGET} s or more" for name in times if medians[name] >= TARGET]
    for name, by_slider in times.items():
        if median(by_slider.get("channel seed") or [0]) > SEED_TARGET:
            found.append(f"{name} takes over {SEED_TARGET} s for a new seed")
    typical = median(medians.values())
    print(f"floor {floor:.3f} s; median demo {typical:.3f} s, or {typical / floor:.2f} times that")
    if typical > RATIO_TARGET * floor:
        found.append(f"the median demo takes over {RATIO_TARGET} times the floor")
    return found


def main() -> int:
    cells = as_started()
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("demos", nargs="*", metavar="DEMO", help=f"any of {', '.join(cells)}")
    parser.add_argument("--moves", type=int, default=6, help="of each slider (default 6)")
    args = parser.parse_args()
    if unknown := set(args.demos) - cells.keys():
        parser.error(f"no demo is called {min(unknown)}; choose from {', '.join(cells)}")
    if args.moves < 2 or args.moves % 2:
        parser.error("--moves must be even and at least 2, so that each slider comes back")
    warm_up()
    times, missed = {}, []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:  # noqa: SIM117
        with jupyterlab(browser, Path(folder)) as lab:
            plot = measure(lab, PLOT, "plot", 4 * args.moves)["slope"]
            print(f"{'demo':<38}{'median (s)':>11}{'new seed (s)':>14}{'worst (s)':>11}")
            for name in args.demos or cells:
                by_slider = measure(lab, cells[name], name, args.moves)
                if not (every := sum(by_slider.values(), [])):
                    missed.append(f"no move changed the picture of {name}")
                    continue
                times[name], seeds = by_slider, by_slider.get("channel seed")
                fresh = f"{median(seeds):.3f}" if seeds else "-"
                print(f"{name:<38}{median(every):>11.3f}{fresh:>14}{max(every):>11.3f}", flush=True)
            plot += measure(lab, PLOT, "plot", 4 * args.moves)["slope"]
    missed += misses(times, median(plot)) if times else []
    for miss in missed:
        print(f"Missed: {miss}.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
