"""Lines of text, with one progress bar on a terminal and a few progress lines in a pipe."""

from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress

_PROGRESS_LINES = 5


class Screen:
    def __init__(self, stream: TextIO, in_colour: bool) -> None:
        self._stream, self._in_colour = stream, in_colour
        self._bar: Progress | None = None
        self._lines_shown = 0

    def say(self, text: str) -> None:
        if text and self._bar:
            self._bar.console.out(text, highlight=False)
        elif text:
            with suppress(BrokenPipeError):  # as after `| head`
                print(text, file=self._stream, flush=True)

    def progress(self, done: int, total: int) -> None:
        if not self._stream.isatty():
            if (due := done * _PROGRESS_LINES // total) > self._lines_shown:
                self._lines_shown = due
                self.say(f"{done} of {total} steps done")
        elif done == total:
            self.close()
        else:
            self._bar = self._bar or self._new_bar()
            self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar = None

    def _new_bar(self) -> "Progress":
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            *(progress.BarColumn(), progress.MofNCompleteColumn(), "jobs"),
            progress.TimeElapsedColumn(),
            console=Console(file=self._stream, no_color=not self._in_colour),
            transient=True,
            refresh_per_second=4,
        )
        bar.add_task("")
        bar.start()
        return bar
