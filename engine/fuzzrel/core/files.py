"""Reading and writing whole files, so that a failure leaves nothing half done."""

import errno
import os
import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from fuzzrel.core.errors import refusal

MAX_FILE_BYTES = 64 * 2**20


def reason(error: OSError) -> str:
    """The system's words for a failure, such as `no space left on device`."""
    return (error.strerror or str(error)).lower()


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise refusal((), f"the file cannot be read: {reason(error)}") from error
    if len(content) > MAX_FILE_BYTES:
        raise refusal((), f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return content


def write_atomically(path: Path, content: bytes) -> None:
    """Replaces the file in one step. On OSError the old file is whole."""
    path = path.resolve()
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", str(path))
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "It is not an ordinary file", str(path))
    temporary = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            _sync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
    _sync_folder(path.parent)


def _sync(descriptor: int) -> None:
    """Waits until the disk has it. On macOS, `fsync` only reaches the drive's cache."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # network drives lack this, and `fsync` then reports any real failure
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_folder(folder: Path) -> None:
    """Makes a rename outlast a power cut. Windows and some file systems cannot, but the file is saved all the same."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)
