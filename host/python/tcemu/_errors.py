"""What the command's exit statuses and remarks become."""

import inspect
import warnings


class TcemuError(Exception):
    """The base of this package's exceptions."""


class InputError(TcemuError, ValueError):
    """An array or an option is wrong: the command's exit status 2."""


class EngineError(TcemuError, RuntimeError):
    """An engine or a device failed, which is exit status 3, or the command died."""


class CommandNotFoundError(TcemuError):
    """The tcemu command, or Node, is not installed."""


class TcemuWarning(UserWarning):
    """A remark of the command, such as that inputs were rounded."""


def warn(remark: str) -> None:
    """Warns at the caller's own line, however deep in this package we are."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(remark, TcemuWarning, stacklevel=level)
