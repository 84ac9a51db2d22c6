"""The library's errors and warnings, as Python's."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_quiet = ContextVar("is_quiet", default=False)


class Error(Exception):
    """Anything that arborlab refuses or fails at. The message names the file, the line and the cause."""

    cause: str = ""
    """The message without its place."""
    file: str | None = None
    """The file at fault."""
    line: int | None = None
    """The line at fault, counted from 1."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.cause = message


class InputError(Error, ValueError):
    """A file or a value is wrong."""


class LimitError(Error, ValueError):
    """The work is larger than a stated limit."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file is not there."""


class DeviceError(Error, RuntimeError):
    """There is no graphics adapter, or it failed."""


class ArborlabWarning(UserWarning):
    """The work was done, but perhaps not as it was meant."""


# Tracebacks show the names that users import.
for _public in (Error, InputError, LimitError, FileError, MissingFileError, DeviceError, ArborlabWarning):
    _public.__module__ = "arborlab"


def exception(kind: str, message: str, cause: str, file: str | None, line: int | None) -> Error:
    """The exception for one of the library's errors. The native part calls this."""
    kinds = {"Input": InputError, "Limit": LimitError, "Io": FileError, "Device": DeviceError}
    class_: type[Error] = MissingFileError if cause == "no such file" else kinds.get(kind, Error)
    # The folder of a file in memory would mean nothing to the reader.
    error = class_(re.sub(r"/<memory>[/\\]\d+[/\\]", "", message))
    error.cause = cause
    error.file = file
    error.line = line
    return error


def warn(message: str) -> None:
    """Warn at the user's own line: the nearest on the stack that is not in this package."""
    if _is_quiet.get():
        return
    level = 1
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, ArborlabWarning, stacklevel=level)


@contextmanager
def quietly(is_quiet: bool = True) -> Iterator[None]:
    """Drop this thread's warnings. `warnings.catch_warnings` would drop every thread's."""
    token = _is_quiet.set(is_quiet)
    try:
        yield
    finally:
        _is_quiet.reset(token)
