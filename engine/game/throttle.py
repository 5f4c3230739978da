"""A limit on how often each of many callers may do something. It lives in memory alone."""

import threading
from collections.abc import Hashable

MOST_CALLERS = 20_000


class Throttle:
    """Allows `burst` uses at once, and `rate` more each second. `now` is in milliseconds."""

    def __init__(self, burst: int, rate: float) -> None:
        self._cost, self._credit = 1000 / rate, (burst - 1) * 1000 / rate
        self._paid_at: dict[Hashable, float] = {}
        self._lock = threading.Lock()

    def allows(self, caller: Hashable, now: int) -> bool:
        return self._paid_at.get(caller, now) - now <= self._credit

    def use(self, caller: Hashable, now: int) -> bool:
        """Count one use, if it is allowed."""
        with self._lock:
            if not self.allows(caller, now):
                return False
            self._paid_at[caller] = max(self._paid_at.pop(caller, now), now) + self._cost
            # The longest idle come first. Forget those who owe nothing, and any past the bound.
            while (oldest := next(iter(self._paid_at))) != caller and (
                self._paid_at[oldest] <= now or len(self._paid_at) > MOST_CALLERS
            ):
                del self._paid_at[oldest]
            return True
