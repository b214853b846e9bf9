"""A script that runs the program named in its arguments, and kills it when its own standard input closes.

That happens however its parent ends, so not even a killed run leaves OSRM behind.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading

_PR_SET_PDEATHSIG = 1


def main() -> None:
    program = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, preexec_fn=_end_with_this_script)

    def end_with_parent() -> None:
        os.read(0, 1)
        program.kill()

    threading.Thread(target=end_with_parent, daemon=True).start()
    code = program.wait()
    os._exit(code if code >= 0 else 128 - code)


def _end_with_this_script() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


if __name__ == "__main__":
    main()
