"""The `arborlab` program, as `pip` installs it and as `python -m arborlab`."""

import signal
import sys

from . import _native


def main() -> None:
    """Run the program on the process's arguments, and exit with its status."""
    # Python would only note a Ctrl+C until the program had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(0 if _native.main(["arborlab", *sys.argv[1:]]) else 1)


if __name__ == "__main__":
    main()
