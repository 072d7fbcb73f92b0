"""Whether a worker is alive, whether it is ready, and whether its Redis is fit to keep windows."""

import time

import redis

from pickwindow.domain.errors import Fault, InvalidInputError
from pickwindow.service.connection import Address
from pickwindow.service.endpoints import redis_problems
from pickwindow.service.processes import Vitals

_STALLED_AFTER_LEASES = 6


def liveness_problems(vitals: Vitals, lease_seconds: float) -> list[str]:
    """Only what a restart would cure. So not Redis, a long solve, the first compile or a shutdown."""
    if vitals.is_stopping:
        return []
    now = time.monotonic()
    return [
        f"{part} has stood still for {now - beat:.0f} s"
        for part, beat in (("intake", vitals.intake_beat), ("the Celery worker", vitals.pool_beat))
        if beat and now - beat > _STALLED_AFTER_LEASES * lease_seconds
    ]


def readiness_problems(vitals: Vitals, lease_seconds: float, client: redis.Redis) -> list[str]:
    if vitals.is_stopping:
        return ["shutting down"]
    problems = liveness_problems(vitals, lease_seconds) + redis_problems(client)
    return problems if vitals.is_consuming else [*problems, "the Celery worker is not taking tasks yet"]


def require_usable(address: Address) -> None:
    """Refuses what waiting will not cure. A server that is merely away is no fault."""
    try:
        with address.connect(2) as client:
            version = str(client.info().get("redis_version", "7"))
    except redis.AuthenticationError:
        message = f"{address} refused the user or password. Set them in the URL or PICKWINDOW_REDIS_PASSWORD."
        raise InvalidInputError([Fault("redis_url", message)]) from None
    except redis.RedisError as error:
        if "DB index" in str(error):
            message = f"{address} names a database that the server lacks. Use a lower number, such as 0."
            raise InvalidInputError([Fault("redis_url", message)]) from None
        return
    if int(version.partition(".")[0]) < 7:
        raise InvalidInputError([Fault("redis_url", f"{address} runs Redis {version}. Use 7 or later.")])


def server_warnings(client: redis.Redis) -> list[str]:
    # INFO, because hosted servers tend to forbid CONFIG.
    try:
        info = client.info()
    except redis.ResponseError:
        return ["Redis does not allow INFO, so its eviction and persistence settings are unchecked."]
    warnings = []
    if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
        warnings.append(
            f"Redis may evict keys ({policy}) and so lose windows. Set maxmemory-policy noeviction."
        )
    if not info.get("aof_enabled"):
        warnings.append("Redis has no append-only file, so a restart loses windows. Set appendonly yes.")
    return warnings
