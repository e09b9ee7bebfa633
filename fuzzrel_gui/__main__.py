"""Starts `fuzzrel-gui`. Where nobody would see standard error, a failure to start is shown in a box.

The box is the system's own, and the program is imported late, because Qt or NumPy may be what fails.
"""

import ctypes
import io
import os
import subprocess
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

_MAX_LINES = 20
_ALERT = 'on run argv\ndisplay alert "FuzzRel" message (item 1 of argv)\nend run'


def main() -> int:
    # A report is written for a script, which a box would stop.
    if _has_stderr() or any(argument.startswith("--pd") for argument in sys.argv[1:]):
        return _run()
    printed = io.StringIO()
    try:
        with redirect_stderr(printed), redirect_stdout(printed):
            return _run()
    except SystemExit:  # a wrong argument, or --help
        _show(printed.getvalue())
        raise
    except Exception:
        last_lines = traceback.format_exc().splitlines()[-_MAX_LINES:]
        _show("\n".join(["FuzzRel could not start.", "", *last_lines]))
        return 1


def _run() -> int:
    from fuzzrel_gui import app

    return app.main()


def _has_stderr() -> bool:
    """Windows gives a windowed program none, and Finder gives it the null device."""
    if sys.stderr is None:
        return False
    return sys.platform != "darwin" or not os.path.samestat(os.fstat(2), Path(os.devnull).stat())


def _show(text: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "FuzzRel", 0)
    elif sys.platform == "darwin":
        subprocess.run(["/usr/bin/osascript", "-e", _ALERT, text], check=False)


if __name__ == "__main__":
    raise SystemExit(main())
