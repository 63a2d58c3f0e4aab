"""`python -m noisebake` and the `noisebake` command: this process becomes the program."""

import os
import signal
import sys

from ._program import PROGRAM


def main() -> None:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(PROGRAM, [PROGRAM, *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"noisebake: cannot run {PROGRAM}: {error.strerror}")


if __name__ == "__main__":
    main()
