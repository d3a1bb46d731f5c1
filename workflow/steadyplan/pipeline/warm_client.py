"""Run a job's script in the run's warm server, or by itself where there is none, as on a cluster.

This starts once for each job, without site-packages: it imports nothing of ours.
"""

import os
import socket
import sys

ADDRESS = "STEADYPLAN_WARM_SERVER"


def main(command: list[str]) -> None:
    try:
        server = socket.socket(socket.AF_UNIX)
        server.connect(os.environ[ADDRESS])
    except (KeyError, OSError):
        os.execv(sys.executable, [sys.executable, "-P", *command])
    try:
        server.sendall(os.fsencode("\0".join(command)))
        sys.exit(server.recv(1)[0])
    except (IndexError, OSError):
        sys.exit("steadyplan: the job's process died, perhaps for lack of memory")
    except KeyboardInterrupt:
        sys.exit(1)


if __name__ == "__main__":
    main(sys.argv[1:])
