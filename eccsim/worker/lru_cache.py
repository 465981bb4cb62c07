"""Keeping what was costly to prepare."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class LruCache(Generic[Value]):
    """The values used last, up to a total size. Each is made once, however many threads ask for it."""

    def __init__(self, size: Callable[[Value], int], room: int) -> None:
        self._size, self._room = size, room
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._lock:
            making = self._making.setdefault(key, threading.Lock())
        with making:
            with self._lock:
                if key in self._values:
                    self._values.move_to_end(key)
                    return self._values[key]
            value = make()
            with self._lock:
                self._room -= 0 if key in self._values else self._size(value)
                self._values[key] = value
                while self._room < 0 and len(self._values) > 1:
                    oldest, dropped = self._values.popitem(last=False)
                    self._room += self._size(dropped)
                    self._making.pop(oldest, None)
            return value
