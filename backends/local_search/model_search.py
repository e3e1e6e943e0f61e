"""The exchange search on a model as it was stated. See exchange_search.py."""

import math
from fractions import Fraction
from typing import Any

from numpy.typing import NDArray

from maxcut_backends.local_search.exchange_search import ExchangeSearch, Point
from maxcut_backends.local_search.model_arrays import ModelArrays
from maxcut_backends.local_search.slacks import WithoutSlacks
from maxcut_bridge import ModelTask


class ModelSearch(ExchangeSearch):
    """It takes any model that has a variable which is not fixed. A solve settles the others before a backend runs."""

    task: ModelTask

    def __init__(self, task: ModelTask) -> None:
        self._without_slacks = WithoutSlacks(task.model)
        super().__init__(task, ModelArrays(self._without_slacks.model))

    def _offer(self, point: Point) -> Fraction | float:
        value = self.task.offer(self._without_slacks.with_slacks(point))
        return -math.inf if value is None else value

    def _incumbent(self) -> tuple[NDArray[Any], Fraction | float]:
        return self.task.best()[:2]
