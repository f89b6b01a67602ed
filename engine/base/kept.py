"""Keep the last few results of slow work, by the arrays that it was done on."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

Value = TypeVar("Value")


class Kept(Generic[Value]):
    def __init__(self, most: int) -> None:
        self._most = most
        self._values: dict[bytes, Value] = {}
        self._lock = threading.Lock()

    @staticmethod
    def key_of(*arrays: np.ndarray) -> bytes:
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()

    def get(self, key: bytes, make: Callable[[], Value]) -> Value:
        if (value := self._values.get(key)) is None:
            value = make()
            with self._lock:
                self._values = dict([*self._values.items(), (key, value)][-self._most :])
        return value
