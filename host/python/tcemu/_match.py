"""The schedule behind a GPU's product, and the assertion that there is one."""

from __future__ import annotations

import re
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ._arrays import as_array, dtype_name, save
from ._locate import IS_WINDOWS
from ._options import NARROW_FORMATS, addend, flags, prepare
from ._run import run

SUSPECTS_SHOWN = 5


@dataclass(frozen=True)
class Match:
    """What match found. It is true if a schedule gives every bit of D."""

    found: bool
    verdict: str
    suspects: list[tuple[int, ...]] = field(repr=False)
    """Indices into D of the first 65,536 elements that no order of summation can account for."""
    options: dict[str, Any] = field(repr=False)
    """gemm(a, b, **options) is the product of the best schedule: the one found, or else the closest."""
    command: str
    """The same as a command. Its files exist only if match was given `keep`."""
    report: dict[str, Any] = field(repr=False)

    def __bool__(self) -> bool:
        return self.found

    def __str__(self) -> str:
        lines, best = [self.verdict], self.report["candidates"][0]
        if self.suspects:
            more = " ..." if len(self.suspects) > SUSPECTS_SHOWN else ""
            places = " ".join(f"D{list(place)}" for place in self.suspects[:SUSPECTS_SHOWN])
            lines.append(f"Suspects: {places}{more}")
        if not self.found:
            lines.append(f"The closest schedule is {best['description']}.")
            lines.append(f"It misses {best['mismatches']:,} of D's elements.")
        return "\n".join([*lines, f"  {self.command}"])


def _index(suspect: dict[str, Any], product: dict[str, Any], shape: tuple[int, ...]) -> tuple[int, ...]:
    """D has the product's elements in their order, but may have other sides of 1."""
    offset = 0
    sides = [*product.get("batch", []), product["m"], product["n"]]
    for place, side in zip([*suspect.get("batch", []), suspect["row"], suspect["col"]], sides):
        offset = offset * side + place
    index = []
    for side in reversed(shape):
        offset, place = divmod(offset, side)
        index.append(place)
    return tuple(reversed(index))


def _gemm_options(known: dict[str, Any], best: dict[str, Any]) -> dict[str, Any]:
    # The schedule spells out all that holds of a library's options.
    given = {key: value for key, value in known.items() if key != "like"}
    schedule = {re.sub("[A-Z]", r"_\g<0>", key).lower(): value for key, value in best["schedule"].items()}
    return {"model": best["model"], "out": best["out"], **given, **schedule}


def match(
    a: object, b: object, d: object, *, in_: object = None, keep: str | Path | None = None, **options: object
) -> Match:
    """Finds the cards and schedules that give every bit of a GPU's d, or else the elements that none can give.

    The options are those of gemm: what is given is taken as known, and the rest is searched.
    `keep` is a folder to leave the arrays in, so that the result's command can be run.
    """
    left, right, known = prepare(a, b, {"in_": in_, **options})
    result = as_array("D", d)
    if dtype_name(result) in NARROW_FORMATS:
        known.setdefault("store", NARROW_FORMATS[dtype_name(result)])
    with TemporaryDirectory(prefix="tcemu-") as scratch:
        folder = Path(scratch if keep is None else keep).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        files = [str(save(folder, name, array)) for name, array in zip("ABD", (left, right, result))]
        c = {"c": save(folder, "C", addend(known["c"], left, right))} if "c" in known else {}
        report = run(["match", *files, *flags({**known, **c}, folder)], folder)

    def shown(words: list[str]) -> list[str]:
        return [Path(word).name if keep is None and Path(word).parent == folder else word for word in words]

    for entry in *report["candidates"], *report["unconfirmed"]:
        entry["arguments"] = shown(entry["arguments"])
    best = report["candidates"][0]
    words = ["tcemu", "gemm", *shown(files[:2]), *best["arguments"]]
    return Match(
        found=report["found"],
        verdict=report["verdict"],
        suspects=[_index(suspect, report["shape"], result.shape) for suspect in report["suspects"]],
        options=_gemm_options(known, best),
        command=subprocess.list2cmdline(words) if IS_WINDOWS else shlex.join(words),
        report=report,
    )


def assert_matches(
    a: object,
    b: object,
    d: object,
    *,
    exact: bool = True,
    in_: object = None,
    keep: str | Path | None = None,
    **options: object,
) -> Match:
    """Raises AssertionError unless a schedule that agrees with the options gives every bit of d.

    With exact=False it is enough that d has no suspects: some order of summation may have given it.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line.
    result = match(a, b, d, in_=in_, keep=keep, **options)
    if result.found or not (exact or result.suspects):
        return result
    hints = [
        *([] if result.suspects else ["exact=False accepts a result without suspects, as this is."]),
        *([] if keep else ["keep=FOLDER saves the files for that command."]),
    ]
    raise AssertionError("\n".join([str(result), *hints]))
