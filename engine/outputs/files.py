"""Output files that appear whole or not at all, and never in the place of an input."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from engine.errors import OptionError, ReplayError


def check_distinct(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    taken = {_identity(0 if path == "-" else path): "an input" for path in inputs}
    for path in outputs:
        identity = _identity(1 if path == "-" else path)
        if identity is not None and identity in taken:
            raise OptionError(f"{path} would overwrite {taken[identity]}: choose another name")
        taken[identity] = "another output"


def _identity(path: str | int) -> object:
    """Return a key that all names of one file share, or None for a device or a pipe."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(str(path))
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _inherited_descriptor(path: str) -> int | None:
    number = {"-": "1", "/dev/stdout": "1", "/dev/stderr": "2"}.get(path, path.removeprefix("/dev/fd/"))
    return int(number) if number != path and number.isdecimal() else None


class OutputFile:
    """The file gets its name on `commit`. Until then it has none, on Linux, so a kill leaves nothing."""

    def __init__(self, path: str) -> None:
        self._path, self._target = path, os.path.realpath(path)
        self._folder = os.path.dirname(self._target)
        self._draft = os.path.join(self._folder, f".shardbook-{os.urandom(6).hex()}.partial")
        self._is_nameless = False
        self._inherited = _inherited_descriptor(path)
        self.is_stream = self._inherited is not None or (os.path.exists(path) and not os.path.isfile(path))
        with self._explained():
            self._file = open(self._open(), "wb")  # noqa: SIM115

    def write(self, data: bytes) -> None:
        with self._explained():
            self._file.write(data)

    def flush(self) -> None:
        with self._explained():
            self._file.flush()

    def sync(self) -> None:
        """Make sure that the file is on the disk before it replaces an older one."""
        self.flush()
        if not self.is_stream:
            with self._explained():
                os.fsync(self._file.fileno())

    def commit(self) -> None:
        self.flush()
        if self.is_stream:
            return
        with self._explained():
            if self._is_nameless:
                # A folder's descriptor, though unused, makes Python call linkat, which follows the link.
                descriptor = self._file.fileno()
                os.link(f"/proc/self/fd/{descriptor}", self._draft, src_dir_fd=descriptor)
            with suppress(FileNotFoundError):
                os.chmod(self._draft, stat.S_IMODE(os.stat(self._target).st_mode))
            os.replace(self._draft, self._target)

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
        with suppress(OSError):
            os.unlink(self._draft)

    def _open(self) -> int:
        if self._inherited is not None:  # opened again, it would have an offset of its own
            return os.dup(self._inherited)
        if self.is_stream:
            return os.open(self._path, os.O_WRONLY)
        if self._path.endswith(os.sep):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        with suppress(FileNotFoundError):  # a name that is too long, or a loop of links, must show now
            self._check_replaceable(os.stat(self._target))
        if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
            with suppress(OSError):
                descriptor = os.open(self._folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
                self._is_nameless = True
                return descriptor
        return os.open(self._draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)

    def _check_replaceable(self, old: os.stat_result) -> None:
        """Refuse a protected file now: a rename would ignore its rights, or fail only after the run."""
        if not old.st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):  # which would not stop root
            raise OSError(errno.EACCES, "it is read-only")
        os.close(os.open(self._target, os.O_WRONLY))
        folder = os.stat(self._folder)
        if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, old.st_uid, folder.st_uid):
            raise OSError(errno.EPERM, "it is another user's, in a folder where only they may replace it")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except OSError as error:
            raise ReplayError(f"{self._path}: cannot be written: {error.strerror}") from None
