"""Ports for servers that start later, or again after a kill."""

import atexit
import socket
import sys
from collections import deque

MOST_HELD = 64
_held: deque[socket.socket] = deque()


def reserved_port() -> int:
    """Linux gives a bound port to nobody who asks for any, yet lets a server that names it listen there."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port = int(holder.getsockname()[1])
    _held.append(holder)
    _release(MOST_HELD if sys.platform == "linux" else 0)
    return port


@atexit.register
def _release(keep: int = 0) -> None:
    while len(_held) > keep:
        _held.popleft().close()
