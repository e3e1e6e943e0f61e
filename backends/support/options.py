"""Checking the values of options."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from maxcut_bridge import InputError


def require_count(options: Mapping[str, Any], *names: str) -> None:
    for name in names:
        value = options.get(name, 1)
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
            raise InputError(f"the option {name} must be a whole number from 1, not {value!r}")
