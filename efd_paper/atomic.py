"""Write a set of files so that a failure leaves none of them half done."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PREFIX = ".partial-"
WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES, errno.EPERM)


@contextmanager
def staged(
    folder: Path, *, last: str | None = None, outdated: Iterable[str] = ()
) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` if the block succeeds.

    The file named `last` marks a finished set: its old version goes first, and it arrives last.
    The `outdated` files of the earlier set go with it. Scratch folders that a killed run left
    behind are removed; they are known by their mark, not by their name alone.
    """
    with writing(folder), ExitStack() as stack:
        folder.mkdir(parents=True, exist_ok=True)
        with _lock(folder):  # so that no other run sees our scratch folder before it is locked
            for left in folder.glob(f"{PREFIX}*"):
                with _lock(left, wait=False) as abandoned:
                    if abandoned and os.path.isfile(_mark(left)):
                        shutil.rmtree(left, ignore_errors=True)
            scratch = Path(tempfile.mkdtemp(prefix=PREFIX, dir=folder))
            stack.enter_context(_lock(scratch))
            stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            _mark(scratch).touch()
        yield scratch
        for name in filter(None, (last, *outdated)):
            (folder / name).unlink(missing_ok=True)
        files = [path for path in scratch.rglob("*") if path.is_file() and path != _mark(scratch)]
        for path in sorted(files, key=lambda path: path.name == last):
            target = folder / path.relative_to(scratch)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)


def _mark(scratch: Path) -> Path:
    """Return the file that shows a folder to be ours. It does not fit a copy by another name."""
    return scratch / f"{scratch.name}.efd-scratch"


@contextmanager
def writing(output: Path) -> Iterator[None]:
    """Make the error of a full or read-only disk name the output, not a scratch file."""
    try:
        yield
    except OSError as error:
        if error.errno not in WRITE_ERRORS:
            raise
        cause = os.strerror(error.errno)
        raise OSError(error.errno, f"cannot write to {output}: {cause}") from None


@contextmanager
def _lock(folder: Path, *, wait: bool = True) -> Iterator[bool]:
    """Hold a lock that ends with the process, however it ends; yield whether that worked."""
    with ExitStack() as stack:
        locked = False
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # it is held, or gone, or the file system has no locks
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                locked = True
        yield locked
