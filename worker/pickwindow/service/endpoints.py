"""The HTTP side: /metrics, /healthz and /readyz."""

import socket
from collections.abc import Callable
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer

import redis
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest
from prometheus_client.registry import Collector

from pickwindow.domain.errors import Fault, InvalidInputError

Check = Callable[[], list[str]]  # what is wrong; nothing when all is well


def redis_problems(client: redis.Redis) -> list[str]:
    try:
        # A script that may write is refused by a server that is full, read-only or failing to persist.
        client.eval("#!lua\nreturn 1", 0)
    except redis.RedisError as error:
        return [f"Redis takes no work ({type(error).__name__})"]
    return []


def listen(
    host: str, port: int, collector: Collector, liveness: Check, readiness: Check
) -> ThreadingHTTPServer:
    """Binds the port. The caller runs `serve_forever`."""
    registry = CollectorRegistry()
    registry.register(collector)
    checks = {"/healthz": liveness, "/readyz": readiness}

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                self._answer(200, generate_latest(registry), CONTENT_TYPE_PLAIN_0_0_4)
            elif path in checks:
                problems = checks[path]()
                self._answer(503 if problems else 200, "\n".join([*(problems or ["ok"]), ""]).encode())
            else:
                self._answer(404, b"Try /metrics, /healthz or /readyz.\n")

        def _answer(self, status: int, body: bytes, kind: str = "text/plain; charset=utf-8") -> None:
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def handle(self) -> None:
            with suppress(ConnectionError):  # a prober that gave up
                super().handle()

        def log_message(self, format: str, *args: object) -> None:
            """Probes would drown the log."""

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        def server_bind(self) -> None:
            """Without the base class's look-up of the host's name, which can hang."""
            TCPServer.server_bind(self)
            self.server_port = self.server_address[1]

    try:
        return Server((host, port), Handler)
    except OSError as error:
        message = (
            f"{host}:{port} cannot be opened ({error.strerror}). Choose another, or 0 for any free port."
        )
        raise InvalidInputError([Fault("metrics_port", message)]) from error
