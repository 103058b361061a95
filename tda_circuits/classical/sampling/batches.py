"""Batches of samples on several threads, with results that do not depend on the thread count."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from tda_circuits.output import progress

Result = TypeVar("Result")


class Batches:
    """Gives each batch its own random stream, and returns the results in order."""

    def __init__(self, seed: int, jobs: int) -> None:
        self._seeds = np.random.SeedSequence(seed)
        self._jobs = jobs

    def new_generator(self) -> np.random.Generator:
        return np.random.default_rng(self._seeds.spawn(1)[0])

    def run(
        self, batch: Callable[[np.random.Generator], Result], n_batches: int, description: str
    ) -> Iterator[Result]:
        """Call `batch` `n_batches` times, and yield its results under a progress bar."""
        # A short queue keeps memory flat, and leaves little to finish after Ctrl-C.
        queued: deque[Future[Result]] = deque()
        with (
            progress.task(description, n_batches) as advance,
            ThreadPoolExecutor(self._jobs) as pool,
        ):
            for left in range(n_batches, 0, -1):
                while len(queued) < min(left, 2 * self._jobs):
                    queued.append(pool.submit(batch, self.new_generator()))
                yield queued.popleft().result()
                advance(1)
