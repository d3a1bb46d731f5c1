"""Threads whose results are taken in the order asked, so that their number changes nothing."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Generic, Self, TypeVar

from steadyplan.solving.effort import Effort

Result = TypeVar("Result")


class Workers(Generic[Result]):
    """HiGHS lets go of the interpreter while it runs. Leaving the block stops all jobs."""

    def __init__(self, effort: Effort) -> None:
        self._stop = effort.stop
        self._effort = replace(effort, stop=threading.Event(), progress=lambda _: None)
        self._pool = ThreadPoolExecutor(max(effort.cores, 1))
        self._asked: deque[Future[Result]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._effort.stop.set()
        self._pool.shutdown(cancel_futures=True)

    def __len__(self) -> int:
        return len(self._asked)

    def ask(self, job: Callable[[Effort], Result]) -> None:
        self._asked.append(self._pool.submit(job, self._effort))

    def take(self) -> Result:
        oldest = self._asked.popleft()
        while True:
            if self._stop.is_set():
                self._effort.stop.set()
            if wait([oldest], timeout=0.05).done:
                return oldest.result()
