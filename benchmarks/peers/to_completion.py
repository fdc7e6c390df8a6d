"""A command that ends by itself as a contestant: ``to_completion.py COMMAND…``.

Prints a line of JSON with the command's exit status and all that it printed. Then it waits for a line,
so that it can be measured.
"""

import json
import signal
import subprocess
import sys

if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwinding kills the command
    done = subprocess.run(sys.argv[1:], capture_output=True, text=True, check=False)
    print(json.dumps([done.returncode, done.stdout + done.stderr]), flush=True)
    input()
