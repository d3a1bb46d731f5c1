"""A quiet run: `--logger steadyplan`, which profiles/default sets. Snakemake finds it by name.

Once jobs run, it shows progress, the notices in their logs, and warnings. A dry run and --verbose
show all of Snakemake's output, and so does the full log in .snakemake/log/.
"""

import logging
import sys
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_steadyplan.screen import Screen

_MOST_NOTICES = 15
_MOST_FAILURES = 3
_NOISE = (LogEvent.WORKFLOW_STARTED, LogEvent.RESOURCES_INFO)


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._screen = Screen(sys.stdout if settings.stdout else sys.stderr, not settings.nocolor)
        self._shows_all = settings.dryrun or settings.verbose or settings.debug_dag
        self._is_running = False
        self._logs: dict[int, list[str]] = {}  # by job
        self._notices: set[str] = set()
        self._failures: set[str] = set()
        # otherwise logging errors would hide the message about a full disk
        logging.raiseExceptions = False

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.JOB_INFO:
            self._logs[record.jobid] = record.log
        elif event == LogEvent.JOB_FINISHED:
            self._tell_notices(self._logs.pop(record.job_id, []))
        elif event == LogEvent.JOB_ERROR:
            self._tell_failure(record.log)
        elif event == LogEvent.GROUP_ERROR:
            logs = [log for job in record.job_error_info for log in job["log"]]
            self._tell_failure([*filter(_has_failed, logs)] or record.aux_logs)

        if self._shows_all:
            self._screen.say(self.format(record))
        elif event == LogEvent.RUN_INFO:
            self._is_running = True
            self._screen.progress(0, record.stats["total"])
        elif event == LogEvent.PROGRESS:
            self._screen.progress(record.done, record.total)
        elif self._is_worth_saying(record, event):
            self._screen.say(self.format(record))

    def close(self) -> None:
        self._screen.close()
        super().close()

    def _is_worth_saying(self, record: Any, event: LogEvent | None) -> bool:
        if event == LogEvent.SHELLCMD:  # passes Snakemake's filter only with --printshellcmds
            return True
        if not self._is_running:
            return event not in _NOISE and record.msg != "Conda environments: ignored"
        if record.levelno < logging.ERROR:
            return bool(record.levelno >= logging.WARNING)
        # A failed script's log says more than the exception that reports its exit code.
        is_exit_code = getattr(record, "exception", None) == "RuleException"
        return not (self._failures or is_exit_code)

    def _tell_notices(self, logs: list[str]) -> None:
        for line in (line for log in logs for line in _told(log) if line not in self._notices):
            self._notices.add(line)
            if len(self._notices) <= _MOST_NOTICES:
                self._screen.say(line)
            elif len(self._notices) == _MOST_NOTICES + 1:
                self._screen.say(f"More notices are in {logs[0]}, and in the logs of later jobs.")

    def _tell_failure(self, logs: list[str]) -> None:
        log = logs[0] if logs else ".snakemake/log/"
        cause = "\n".join(_told(log)) or "A job was stopped, or could not start."
        if cause not in self._failures and len(self._failures) < _MOST_FAILURES:
            where = log if Path(log).exists() else ".snakemake/log/"
            self._screen.say(f"{cause}\nThe log is {Path(where).resolve()}")
        self._failures.add(cause)


def _lines(log: str) -> list[str]:
    try:
        return Path(log).read_text("utf-8", errors="replace").splitlines()
    except OSError:
        return []


def _told(log: str) -> list[str]:
    """The notices in a job's log, which follow its heading."""
    return _lines(log)[1:]


def _has_failed(log: str) -> bool:
    return any(": failed " in heading for heading in _lines(log)[:1])
