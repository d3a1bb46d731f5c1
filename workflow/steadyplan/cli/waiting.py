"""Waiting for a long solve: progress on a terminal, and Ctrl-C for the best plan so far."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from types import FrameType
from typing import TypeVar

import typer
from rich.console import Console
from rich.text import Text

from steadyplan.solving.clock import CLOCK
from steadyplan.solving.effort import Effort

Result = TypeVar("Result")

INTERRUPTED = 130  # the shell's code for a process that Ctrl-C ended
_TICK = 0.1


def watch(solve: Callable[[Effort], Result], effort: Effort) -> Result:
    """Solve in a thread: Python handles a signal only in the main one, and not inside a solver."""
    news, pool = deque(["solving"], maxlen=1), ThreadPoolExecutor(1)
    limit = effort.seconds_left
    with _interrupts(effort.stop) as presses, _progress_line() as show:
        typer.echo(
            f"Solving for up to {limit:.3g} s. Press Ctrl-C to stop with the best plan so far.",
            err=True,
        )
        outcome = pool.submit(solve, replace(effort, progress=news.append))
        done = answered = False
        while not done and len(presses) < 2:
            done = bool(wait([outcome], _TICK).done)
            if presses and not answered:
                answered = True
                typer.echo("Stopping with the best plan so far. Ctrl-C again aborts.", err=True)
            doing = "compiling the search (only needed once)" if CLOCK.is_paused else news[0]
            show(f"{effort.seconds_left:.0f} s left: {doing}")
    if len(presses) > 1:
        typer.echo("Aborted. Nothing was written.", err=True)
        os._exit(INTERRUPTED)  # Python can't shut down cleanly while a solver is running
    return outcome.result()


@contextmanager
def _interrupts(stop: threading.Event) -> Iterator[list[int]]:
    """Each Ctrl-C asks the search to stop, and is added to the list that this yields."""
    presses: list[int] = []

    def pressed(number: int, _: FrameType | None) -> None:
        presses.append(number)
        if len(presses) == 1:
            stop.set()

    usual = signal.signal(signal.SIGINT, pressed)
    try:
        yield presses
    finally:
        signal.signal(signal.SIGINT, usual)
        stop.set()  # otherwise an abandoned search would keep the process alive


@contextmanager
def _progress_line() -> Iterator[Callable[[str], None]]:
    """A live line on a terminal, and nothing in a pipe or a log."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    with Console(stderr=True).status("") as status:
        yield lambda line: status.update(Text(line))
