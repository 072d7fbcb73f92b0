"""Reaching Redis: URLs, secrets and riding out an outage."""

import logging
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlsplit

import redis
from redis.connection import parse_url

from pickwindow.domain.errors import Fault, InvalidInputError

log = logging.getLogger(__name__)
Result = TypeVar("Result")

_TLS_OPTIONS = {"ssl_ca_certs", "ssl_certfile", "ssl_keyfile", "ssl_cert_reqs", "ssl_check_hostname"}
_URL_OPTIONS = {"host", "port", "db", "path", "username", "password", "connection_class"} | _TLS_OPTIONS
_RETRY_SECONDS = 0.2


@dataclass(frozen=True, slots=True)
class Address:
    """Where a server is. `str` and `repr` never show the password."""

    options: dict[str, Any] = field(repr=False)

    @classmethod
    def of(cls, url: str, password: str | None = None) -> "Address":
        try:
            parts, options = urlsplit(url), dict(parse_url(url))  # type: ignore[no-untyped-call]
        except ValueError:
            parts = None
        # No part of a faulty URL is shown: a password with a stray / or # in it can end up anywhere.
        if parts is None or "@" in parts.path + parts.query + parts.fragment:
            raise _bad_url("Use redis://, rediss:// or unix://, and percent-encode the password.")
        allowed = _URL_OPTIONS if parts.scheme == "rediss" else _URL_OPTIONS - _TLS_OPTIONS
        if not options.keys() <= allowed:
            raise _bad_url(f"Its options can be db and, with rediss://, {', '.join(sorted(_TLS_OPTIONS))}.")
        if not options.keys() & {"host", "path"}:
            raise _bad_url("Name a host, as in redis://localhost:6379/0.")
        # redis-py would quietly use database 0.
        if parts.scheme != "unix" and not re.fullmatch(r"/?[0-9]*/?", parts.path):
            raise _bad_url("Only a database number may follow the port, as in redis://localhost:6379/0.")
        return cls({**options, "password": password} if password else options)

    @property
    def password(self) -> str | None:
        return self.options.get("password")

    @property
    def tls_options(self) -> dict[str, Any] | None:
        if self.options.get("connection_class") is not redis.SSLConnection:
            return None
        given = {name: value for name, value in self.options.items() if name in _TLS_OPTIONS}
        return {"ssl_cert_reqs": "required", "ssl_check_hostname": True, **given}

    def __str__(self) -> str:
        database = self.options.get("db", 0)
        if "path" in self.options:
            return f"unix://{self.options['path']}?db={database}"
        scheme, host = "rediss" if self.tls_options else "redis", self.options["host"]
        return (
            f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.options.get('port', 6379)}/{database}"
        )

    def connect(self, timeout_seconds: float = 20) -> redis.Redis:
        """A client that never repeats a command by itself: a repeated XADD would be written twice."""
        pool = redis.ConnectionPool(
            **self.options,
            protocol=2,
            socket_timeout=timeout_seconds,
            socket_connect_timeout=min(timeout_seconds, 3),
        )
        return redis.Redis.from_pool(pool)


def _bad_url(remedy: str) -> InvalidInputError:
    return InvalidInputError([Fault("redis_url", f"This is not a usable Redis URL. {remedy}")])


def persist(action: Callable[[], Result]) -> Result:
    """Repeats an idempotent action until Redis takes it, however long it is away or full."""
    warned = False
    while True:
        try:
            return action()
        except redis.RedisError as error:
            if not warned:
                log.warning("Waiting for Redis: %s", error, extra={"action": "redis_wait"})
            warned = True
            time.sleep(_RETRY_SECONDS)
