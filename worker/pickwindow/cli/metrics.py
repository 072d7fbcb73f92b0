"""`pickwindow metrics`."""

import signal
from contextlib import suppress

import click

from pickwindow.cli.common import setting
from pickwindow.cli.redis_options import Target, redis_options
from pickwindow.service.endpoints import listen, redis_problems
from pickwindow.service.health import require_usable
from pickwindow.service.metrics import RedisCollector
from pickwindow.service.scripts import Scripts
from pickwindow.service.settings import USUAL_METRICS_PORT, Settings

_DEFAULTS = Settings()
_TIMEOUT_SECONDS = 3


@click.command("metrics")
@redis_options
@setting("--metrics-host", default=_DEFAULTS.metrics_host, metavar="HOST", help="Where to listen.")
@setting(
    "--metrics-port",
    type=click.IntRange(0, 65535),
    default=USUAL_METRICS_PORT,
    metavar="N",
    help="The port; 0 for any free one.",
)
def command(target: Target, metrics_host: str, metrics_port: int) -> None:
    """Serve /metrics, /healthz and /readyz without being a worker.

    Every worker serves them too. This is for a service whose workers scale to zero.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    address = target.address
    require_usable(address)
    client = address.connect(_TIMEOUT_SECONDS)
    collector = RedisCollector(Scripts(client, target.prefix))
    server = listen(metrics_host, metrics_port, collector, lambda: [], lambda: redis_problems(client))
    with client, server, suppress(KeyboardInterrupt):
        click.echo(f"Serving the metrics of {address} on port {server.server_port}.", err=True)
        server.serve_forever()
