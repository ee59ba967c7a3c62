"""Runs the command: its report is returned, its remarks are warned of, and its errors are raised."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from ._errors import CommandNotFoundError, EngineError, InputError, warn
from ._locate import command_line

NO_MATCH, BAD_INPUT, FAILED = 1, 2, 3
SECONDS_TO_STOP = 2
PROGRESS = re.compile(r"\d+% .*/s, .* left$")


def _wait(child: subprocess.Popen[str]) -> str:
    """Passes progress on as it comes, and returns all else that the child says."""
    said = []
    try:
        for line in child.stderr or ():
            if PROGRESS.match(line):
                print(f"tcemu: {line}", end="", file=sys.stderr)
            else:
                said.append(line)
        child.wait()
    finally:
        # After Ctrl-C or a test's timeout. A notebook interrupts Python alone.
        child.terminate()
        try:
            child.wait(SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            pass
        finally:
            child.kill()
            child.wait()
    return "".join(said)


def run(words: list[str], folder: Path) -> dict[str, Any]:
    """`folder` has the arrays' files, which messages then call by their bare names."""
    line = command_line([*words, "--json"])
    with tempfile.TemporaryFile() as output:
        try:
            child = subprocess.Popen(
                line, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, encoding="utf8", errors="replace"
            )
        except OSError as error:
            raise CommandNotFoundError(f"The tcemu command could not be started: {error}") from error
        with child:
            said = _wait(child)
        output.seek(0)
        printed = output.read()
    said = re.sub(re.escape(f"{folder}{os.sep}") + r"(\w+)\.(?:npy|safetensors)", r"\1", said).strip()
    status = child.returncode
    if status in (BAD_INPUT, FAILED):
        raise (InputError if status == BAD_INPUT else EngineError)(re.sub(r"(?m)^tcemu: ", "", said))
    # Node exits with 1 when it crashes too, but then there is no report.
    if status not in (0, NO_MATCH) or not printed.startswith(b"{"):
        raise EngineError(f"The tcemu command ended with status {status} and no report. {said}".strip())
    # An indented line goes on with the remark above it.
    for remark in filter(None, re.split(r"\n(?! )", said)):
        warn(remark)
    report: dict[str, Any] = json.loads(printed)
    return report
