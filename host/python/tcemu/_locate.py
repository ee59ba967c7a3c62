"""Finds the tcemu command, and says how to start it."""

from __future__ import annotations

import json
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from ._errors import CommandNotFoundError, InputError

IS_WINDOWS = os.name == "nt"
SCRIPT = "dist/cli.cjs"


def _pip_source() -> Iterator[Path]:
    """The folder that pip installed this package from, as pip recorded it."""
    from importlib.metadata import distributions
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    for installed in distributions(name="tcemu", path=[str(Path(__file__).parent.parent)]):
        url = urlsplit(json.loads(installed.read_text("direct_url.json") or "{}").get("url", ""))
        if url.scheme == "file":
            yield Path(url2pathname(url.path))


def _places() -> Iterator[Path]:
    # Beside tcemu.cmd, npm leaves a shell script that Windows cannot run.
    name = "tcemu.cmd" if IS_WINDOWS else "tcemu"
    if on_path := shutil.which(name):
        yield Path(on_path)
    for folder in Path.cwd(), *Path.cwd().parents:
        yield folder / "node_modules/.bin" / name
    # This file is host/python/tcemu/_locate.py, in a clone or in the npm package.
    yield Path(__file__).resolve().parent.parent.parent.parent / SCRIPT
    for source in _pip_source():
        yield source.parent.parent / SCRIPT


def find_command() -> Path:
    if named := os.environ.get("TCEMU_COMMAND"):
        path = Path(shutil.which(named) or named)
        if not path.is_file():
            raise CommandNotFoundError(f"TCEMU_COMMAND is {named}, but there is no such file.")
        return path.absolute()
    for path in _places():
        if os.path.isfile(path):
            return path.absolute()
    raise CommandNotFoundError(
        "The tcemu command was not found. It needs Node 20 or later. In a clone of tcemu, run `npm run setup`. "
        f"Then set TCEMU_COMMAND to the clone's {SCRIPT}, or put tcemu on the PATH: `npm install -g` on the file "
        "that `npm pack` makes."
    )


def _through_cmd(words: list[str]) -> str:
    """Python's own quoting would leave cmd.exe to act on & | < > and ^."""
    for word in words:
        if re.search(r'["%\r\n]', word):
            raise InputError(f"cmd.exe cannot pass on {word!r}. Set TCEMU_COMMAND to tcemu's {SCRIPT}.")
    quoted = " ".join('"' + re.sub(r"(\\+)$", r"\1\1", word) + '"' for word in words)
    return f'"{os.environ.get("COMSPEC", "cmd.exe")}" /d /v:off /s /c "{quoted}"'


def command_line(words: list[str]) -> list[str] | str:
    """What subprocess needs to run tcemu with these words."""
    path = find_command()
    if path.suffix.lower() in (".cmd", ".bat"):
        # The script behind npm's global or local wrapper: without cmd.exe between, it can be stopped.
        scripts = [modules / "tcemu" / SCRIPT for modules in (path.parent / "node_modules", path.parent.parent)]
        script = next(filter(Path.is_file, scripts), None)
        if script is None:
            return _through_cmd([str(path), *words])
        path = script
    if path.resolve().suffix != ".cjs":
        return [str(path), *words]
    node = shutil.which("node") or shutil.which("node", path=path.parent)
    if node is None:
        raise CommandNotFoundError(f"{path} needs Node 20 or later, and node is not on the PATH.")
    return [node, str(path), *words]
