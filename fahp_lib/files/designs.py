"""Designs as .npz or .mat files, which hold all that is needed to rebuild them."""

import dataclasses
import json
import os
import warnings
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from fahp_lib.atomic import atomic_write, check_writable
from fahp_lib.files import stored
from fahp_lib.files.formats import Source, open_arrays
from fahp_lib.files.stored import FileProblem
from fahp_lib.model import checks
from fahp_lib.model.checks import Array
from fahp_lib.model.design import Design, Step
from fahp_lib.model.power import PowerModel
from fahp_lib.model.problem import Problem

FORMAT_VERSION = 1

_MATRICES = {
    "channel": "problem.channel",
    "connections": "connections",
    "analog": "analog",
    "digital": "digital",
}
_DERIVED = {  # for other programs: a Design computes these again
    "precoder": "precoder",
    "rate": "rate",
    "energy_efficiency": "energy_efficiency",
    "total_power": "power.total",
    "noise_power": "problem.noise_power",
}
_OTHER_POWER = (
    "the file's total_power is not what PowerModel gives for its design: it was saved with a "
    "subclass, which a file cannot hold, or edited since. For a subclass, use dataclasses.replace("
    "design, problem=design.problem.replace(power_model=yours))"
)


def check_design_path(path: str | os.PathLike[str]) -> str:
    """Return ".npz" or ".mat", or say why a design cannot be written to `path`."""
    if (suffix := Path(path).suffix.lower()) not in (".npz", ".mat"):
        raise ValueError(f"cannot write {path}: a design's file must end in .npz or .mat")
    check_writable(path)
    return suffix


def _record(design: Design) -> dict[str, Any]:
    """All that is not a matrix."""
    problem = design.problem
    settings = {field.name: getattr(problem, field.name) for field in dataclasses.fields(problem)}
    del settings["channel"]
    prices = {f.name: getattr(problem.power_model, f.name) for f in dataclasses.fields(PowerModel)}
    return {
        "problem": settings | {"power_model": prices},
        "method": design.method,
        "structure": design.structure,
        "stop_reason": design.stop_reason,
        "history": [vars(step) for step in design.history],
    }


def _rebuild(record: dict[str, Any], matrices: dict[str, Array]) -> Design:
    settings = record["problem"] | {"power_model": PowerModel(**record["problem"]["power_model"])}
    history = [
        Step(**step | {key: tuple(map(tuple, step[key])) for key in ("added", "removed")})
        for step in record["history"]
    ]
    record |= {"problem": Problem(matrices.pop("channel"), **settings), "history": history}
    record |= matrices
    return Design(**record)


def save_design(path: str | os.PathLike[str], design: Design | Sequence[Design]) -> None:
    """Write a design, with its problem and history, to a .npz or .mat file, atomically.

    The file holds the matrices `channel` (M_R, M), `connections` and `analog` (M, N), `digital`
    (N, L) and `precoder` (M, L), and the numbers `rate`, `energy_efficiency`, `total_power` and
    `noise_power`. For a sequence of designs of one size, each has a first axis for the sample.

    Examples
    --------
    >>> import tempfile
    >>> import fahp_lib as fahp
    >>> design = fahp.full_digital(fahp.Problem([[1.0, 1j]], n_rf=1))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fahp.save_design(f"{folder}/design.mat", design)
    ...     fahp.load_design(f"{folder}/design.mat").rate == design.rate
    True
    """
    suffix = check_design_path(path)
    designs = list(design) if isinstance(design, Sequence) else [design]
    for each in designs:
        checks.instance("design", each, Design)
    if len({(each.problem.channel.shape, each.digital.shape) for each in designs}) != 1:
        raise ValueError(
            "design must be one Design, or one or more with the same numbers of antennas, chains "
            "and streams; save other sizes in files of their own"
        )
    content: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, attribute in (_MATRICES | _DERIVED).items():
        values = np.array(list(map(attrgetter(attribute), designs)))
        stored.check_size(values.shape)  # or it could not be opened again
        content[name] = values[0] if isinstance(design, Design) else values
    content["connections"] = content["connections"].astype(float)  # MATLAB multiplies no integers
    records = json.dumps(list(map(_record, designs)), default=lambda scalar: scalar.item())
    content["record"] = np.frombuffer(records.encode(), np.uint8)
    with atomic_write(path) as stream:
        if suffix == ".npz":
            np.savez_compressed(stream, **content)
        else:
            from scipy.io import savemat

            savemat(stream, content, do_compression=True)


def load_designs(path: Source) -> list[Design]:
    """Every design in a file that `save_design` or ``fahp solve --out`` wrote.

    Examples
    --------
    >>> import tempfile
    >>> import fahp_lib as fahp
    >>> designs = [fahp.full_digital(fahp.Problem([[h]], n_rf=1)) for h in (1.0, 2j)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fahp.save_design(f"{folder}/batch.npz", designs)
    ...     len(fahp.load_designs(f"{folder}/batch.npz"))
    2
    """
    with open_arrays(path) as file:
        arrays = {array.name: array for array in file.arrays}

        def read(name: str) -> Array:
            if name not in arrays or (values := arrays[name].read) is None:
                raise FileProblem(
                    f"it has no {name}, so it is not a saved design; for a channel, use "
                    "load_channels"
                )
            if name != "record" or arrays[name].size > stored.MAX_BYTES:  # a byte an entry
                stored.check_size(arrays[name].shape)
            return values()

        if (version := read("format_version").item()) != FORMAT_VERSION:
            raise FileProblem(
                f"it is in design format {version:g}, and this release reads format "
                f"{FORMAT_VERSION}; upgrade fahp-lib"
            )
        records = json.loads(read("record").astype(np.uint8).tobytes())
        count, settings = len(records), records[0]["problem"]
        matrices = {name: read(name) for name in _MATRICES}
        # MATLAB drops trailing axes of length 1 on saving, so the shapes come from the sizes.
        chains = matrices["digital"].size // (count * settings["n_streams"])
        antennas = matrices["analog"].size // (count * chains)
        columns = {"channel": antennas, "digital": settings["n_streams"]}
        for name, values in matrices.items():
            matrices[name] = values.reshape(count, -1, columns.get(name, chains))
        designs = [
            _rebuild(record, {name: values[k] for name, values in matrices.items()})
            for k, record in enumerate(records)
        ]
        totals = [design.power.total for design in designs]
        if "total_power" in arrays and not np.allclose(read("total_power").ravel(), totals):
            warnings.warn(_OTHER_POWER, stacklevel=2)
        return designs


def load_design(path: Source) -> Design:
    """The one design in a file that `save_design` wrote, with its problem and history.

    Its figures are computed afresh and its constraints checked. For a batch, see `load_designs`.

    Examples
    --------
    >>> import tempfile
    >>> import fahp_lib as fahp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fahp.save_design(f"{folder}/d.npz", fahp.full_digital(fahp.Problem([[1j]], n_rf=1)))
    ...     fahp.load_design(f"{folder}/d.npz").method
    'full_digital'
    """
    if len(designs := load_designs(path)) > 1:
        raise ValueError(f"the file holds {len(designs):,} designs; open it with load_designs")
    return designs[0]
