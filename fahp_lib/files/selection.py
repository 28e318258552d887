"""Which of a file's arrays is the channel. Where that is not plain, the user is asked."""

import math
import re
import sys
from collections.abc import Iterable
from itertools import groupby

from fahp_lib.files.stored import FileProblem, Member, Route, Stored, name_of, printable, shape_text

_LISTED = 20  # lines in a list of arrays
_STEP = re.compile(r"[{(]([\d:, ]+)[})]|[./]?([^{}()./]+)")
_RANGE = re.compile(r"(\d+)(?::(\d+))?|:")

Wanted = list[str | list[range]]  # names, and a range for each subscript


def how_to_add(option: str, value: str) -> str:
    """An option, spelled for the command line and for Python."""
    value = printable(value)
    bare = value if re.fullmatch(r"[\w,./]+", value) else f'"{value}"'
    return f'--{option} {bare} (in Python, {option}="{value}")'


def _parse(variable: str) -> Wanted | None:
    steps = list(_STEP.finditer(variable))
    if not steps or sum(len(step[0]) for step in steps) != len(variable):
        return None
    wanted: Wanted = []
    for subscripts, name in (step.groups() for step in steps):
        if name:
            wanted.append(name)
            continue
        ranges = []
        for subscript in subscripts.replace(" ", "").split(","):
            if (found := _RANGE.fullmatch(subscript)) is None:
                return None
            first, last = found[1], found[2] or found[1]
            ranges.append(range(int(first), int(last) + 1) if first else range(sys.maxsize))
        wanted.append(ranges)
    return wanted


def _matches(step: str | Member, wanted: str | list[range]) -> bool:
    if isinstance(step, str) or isinstance(wanted, str):
        return step == wanted
    at = (step.position + 1,) if len(wanted) == 1 else step.subscripts
    return len(at) == len(wanted) and all(k in span for k, span in zip(at, wanted, strict=True))


def _family(route: Route) -> str:
    """The name that stands for an array and its fellow members, such as ``H{:}``."""
    return name_of(route, lambda member: ":".join(member.brackets))


def _runs(arrays: Iterable[Stored]) -> list[tuple[str, str]]:
    """A name and a description for each array, or for each run of members that are alike."""
    families: dict[str, list[Stored]] = {}
    for array in arrays:
        families.setdefault(_family(array.route), []).append(array)
    lines = []
    for family, members in families.items():
        for (shape, kind), alike in groupby(members, lambda array: (array.shape, array.kind)):
            run = list(alike)
            what = f"{shape_text(shape)} {kind}" if run[0].size > 1 or run[0].read else kind
            at = [step.position for array in run for step in array.route if type(step) is Member]
            several = f"{len(run):,} members, each {what}"
            if len(run) == len(members) > 1:
                lines.append((family, several))
            elif len(at) == len(run) > 1 and at[-1] - at[0] < len(run):  # with none between
                lines.append((family.replace(":", f"{at[0] + 1}:{at[-1] + 1}"), several))
            else:
                lines.extend((array.name, what) for array in run)
    return lines


def _ask(reason: str, listed: list[Stored], offered: list[Stored]) -> FileProblem:
    runs = _runs(listed)
    lines = [(printable(name, 80), printable(what)) for name, what in runs[:_LISTED]]
    width = max(len(name) for name, _ in lines)
    table = [f"  {name:<{width}}  {what}" for name, what in lines]
    if len(runs) > _LISTED:
        table.append(f"  and {len(runs) - _LISTED:,} more")
    readable = [array for array in offered if array.read]
    likely = [array for array in readable if array.kind == "complex"] or readable
    if likely:
        example = how_to_add("variable", _runs(likely)[0][0])
        table.append(f"Name the channel, for example with {example}.")
    else:
        table.append(f"None can be read: {(offered or listed)[0].advice}.")
    return FileProblem("\n".join([f"{reason}:", *table]))


def _candidates(arrays: list[Stored]) -> list[Stored]:
    """All but the text, the empty arrays and, if anything larger is there, the single numbers."""
    larger = [array for array in arrays if array.size > 1]
    return larger or [array for array in arrays if array.read and array.size]


def _named(arrays: list[Stored], variable: str) -> list[Stored]:
    if exact := [array for array in arrays if array.name == variable]:
        return exact
    wanted = _parse(variable.strip())
    return [
        array
        for array in arrays
        if wanted and len(array.route) >= len(wanted) and all(map(_matches, array.route, wanted))
    ]


def _check_ranges(route: Route, variable: str) -> None:
    """Refuse ``H{1:10}`` for a cell of five, rather than return fewer channels than were named."""
    for step, wanted in zip(route, _parse(variable.strip()) or (), strict=False):
        if isinstance(step, Member) and not isinstance(wanted, str):
            lengths = (math.prod(step.shape),) if len(wanted) == 1 else step.shape
            if any(
                n + 1 < span.stop < sys.maxsize for n, span in zip(lengths, wanted, strict=True)
            ):
                raise FileProblem(
                    f"{printable(variable)} runs past the end of an array that has "
                    f"{shape_text(lengths)} members; write : for all of them"
                )


def choose(arrays: list[Stored], variable: str | None) -> tuple[str, list[Stored]]:
    """The channel's name, and its array, or the members of one shape that make a batch."""
    if not arrays:
        raise FileProblem("it holds no arrays; save the channel again")
    if variable is None:
        found = arrays
    elif not arrays[0].route:
        raise FileProblem("it holds one array, which has no name; leave out --variable (variable=)")
    elif not (found := _named(arrays, variable)):
        counting = "; members count from 1, as in H{1}" if re.search(r"\[|[{(]0", variable) else ""
        reason = f'nothing is called "{printable(variable)}"{counting}. It holds'
        raise _ask(reason, arrays, _candidates(arrays))
    else:
        _check_ranges(found[0].route, variable)
    is_batch = variable is not None and len({_family(array.route) for array in found}) == 1
    chosen = found if is_batch or len(found) == 1 else _candidates(found)
    if not chosen:
        raise _ask("there are no numbers to read in", found, [])
    if len(chosen) > 1 and not is_batch:
        raise _ask("several arrays could be the channel", chosen, chosen)
    if len({(array.shape, array.read is None) for array in chosen}) > 1:
        reason = f"the members of {printable(str(variable))} differ, so they are not one batch"
        raise _ask(reason, chosen, _candidates(chosen))
    if (first := chosen[0]).read is None or first.size == 0:
        what = "is empty" if first.size == 0 else f"holds {printable(first.kind)}"
        what = f"is {first.kind}" if first.kind in ("sparse", "logical") else what
        raise FileProblem(f"{printable(first.name) or 'the array'} {what}: {first.advice}")
    return printable(first.name if len(chosen) == 1 else str(variable)), chosen
