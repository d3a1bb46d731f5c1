"""Run a command, and print the peak memory of its largest process, in bytes.

A process inherits its parent's peak, so the parent must be as small as this one.
"""

import resource
import subprocess
import sys

code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak if sys.platform == "darwin" else 1024 * peak)
sys.exit(code)
