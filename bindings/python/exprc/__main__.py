"""The `exprc` command."""

import signal
import sys

from ._core import run_command


def main() -> int:
    # The command expects the signals as the process got them, and Python has changed these two.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    return run_command(["exprc", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
