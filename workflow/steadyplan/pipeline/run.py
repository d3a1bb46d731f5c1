"""A run's hold on its folder: the lock, and the earlier results that a failed job gets back.

None of this relies on Snakemake's hooks, which a module and --no-hooks skip.
"""

import atexit
import shutil
import subprocess
import sys
import uuid
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from steadyplan.config.paths import (
    RECORDS,
    ROOTS,
    RUN,
    RUN_NOTE,
    RUN_REFUSED,
    SETTINGS,
    RunFolder,
    may_be_ours,
    record_of,
)
from steadyplan.errors import InputError
from steadyplan.files.seals import digest_if_any, json_bytes
from steadyplan.files.writing import (
    check_writable,
    link_or_copy,
    remove_empty_folders,
    remove_partials,
    write_whole,
)
from steadyplan.provenance.locking import lock_folder
from steadyplan.provenance.records import Record, readable_records

_NAMES_IN_A_COMMAND = 200  # Windows allows a command 32,767 characters


def run_in(project: Path) -> "Run":
    """The same run each time, because Snakemake reads a module again for each `use rule`."""
    return _run_of(Path.cwd(), project)


class Run:
    def __init__(self, workdir: Path, project: Path) -> None:
        """`project` is a module's prefix, or else empty."""
        self._workdir, self._prefix = workdir, project
        self._folder = workdir / project  # Snakemake may have left its folder when this run ends
        self._earlier = self._folder / RUN / "earlier"
        self._held: ExitStack | None = None

    def start(self) -> None:
        """Lock the folder, tell the jobs which results were edited, and back up the results.

        Only the first call does anything. The run ends with `succeed`, `fail` or this process.
        """
        if self._held:
            return
        is_restored_or_copied = not (self._folder / RUN_NOTE).exists()
        held = ExitStack()
        held.enter_context(lock_folder(self._folder))
        held.callback(shutil.rmtree, self._earlier, ignore_errors=True)
        held.callback(atexit.unregister, self._end_without_hooks)
        atexit.register(self._end_without_hooks)
        self._held = held

        records = self._records()
        results = [path for record in records for path in record.outputs]
        if sys.platform == "win32":  # Snakemake would crash on a file that Excel holds
            for path in results:
                check_writable(self._folder / path)
        remove_partials(self._folder, [*results, *(root / RECORDS for root in ROOTS)])
        if self._prefix.parts and is_restored_or_copied:
            self._clean_metadata(results)  # it is in the host's folder, and describes other files
        note = {"run": uuid.uuid4().hex, "edited": self._edited(records)}
        write_whole({self._folder / RUN_NOTE: json_bytes(note)}, durable=False)
        # Snakemake removes a job's outputs before it starts. Its `update` flag would keep them, but
        # after a failure it rewrites them in place, and then treats them as up to date.
        for path in [*results, *(record_of(path) for path in results if SETTINGS in path.parts)]:
            with suppress(OSError):
                (self._earlier / path).parent.mkdir(parents=True, exist_ok=True)
                link_or_copy(self._folder / path, self._earlier / path)

    def succeed(self) -> list[RunFolder]:
        """The folders whose results this run has finished."""
        if not self._held:
            return []
        finished = [folder for folder in map(RunFolder, ROOTS) if self._is_new(folder.receipt)]
        self._release()
        return finished

    def fail(self) -> None:
        """Undo what the failed jobs left. If one refused its input, exit as for any bad input."""
        if self._held:
            self._roll_back(self._records())
            was_refused = (self._folder / RUN_REFUSED).exists()
            self._release()
            if was_refused:
                sys.exit(InputError.exit_code)

    def _end_without_hooks(self) -> None:
        if self._lost(records := self._records()):
            self._roll_back(records)
        self._release()

    def _release(self) -> None:
        if held := self._held:
            self._held = None
            held.close()

    def _roll_back(self, records: list[Record]) -> None:
        """Restore the earlier files of each failed job, and make sure that the job runs again."""
        lost = self._lost(records)
        read = {pair for record in records for pair in record.inputs.items()}
        written = {pair for record in records for pair in record.outputs.items()}
        unused = [p for p, _ in written - read if SETTINGS in p.parts and self._is_new(p)]
        for path in [*lost, *unused, *map(record_of, unused)]:
            self._put_back(path)
        # Snakemake records a failed job's inputs as if it had succeeded.
        self._clean_metadata([path for path in [*lost, *unused] if (self._folder / path).exists()])

    def _lost(self, records: list[Record]) -> list[Path]:
        results = {path for record in records for path in record.outputs}
        gone = (path for path in results if not (self._folder / path).exists())
        return [path for path in gone if (self._earlier / path).exists()]

    def _records(self) -> list[Record]:
        records = (record for root in ROOTS for record in readable_records(self._folder / root))
        return [record for record in records if all(map(may_be_ours, record.outputs))]

    def _edited(self, records: list[Record]) -> dict[str, str]:
        """The digest of each result that differs from what its job wrote, but no input table's."""
        written = {pair for r in records if r.step != "tables" for pair in r.outputs.items()}
        found = {(p, digest) for p, _ in written if (digest := digest_if_any(self._folder / p))}
        return {path.as_posix(): digest for path, digest in found - written}

    def _is_new(self, path: Path) -> bool:
        file, note = self._folder / path, self._folder / RUN_NOTE
        return file.exists() and file.stat().st_mtime_ns >= note.stat().st_mtime_ns

    def _put_back(self, path: Path) -> None:
        file = self._folder / path
        if (self._earlier / path).exists():
            file.parent.mkdir(parents=True, exist_ok=True)  # Snakemake removes an emptied folder
            (self._earlier / path).replace(file)
        else:
            file.unlink()
            remove_empty_folders(self._folder, path)

    def _clean_metadata(self, outputs: list[Path]) -> None:
        """Make Snakemake forget how these files were made."""
        write_whole({(no_rules := self._folder / RUN / "Snakefile"): b""}, durable=False)
        # It may be a bare name, which Windows would look for outside the virtual environment.
        python = shutil.which(sys.executable) or sys.executable
        command = [python, "-m", "snakemake", "-s", str(no_rules), "--cleanup-metadata"]
        names = [(self._prefix / path).as_posix() for path in outputs]
        for first in range(0, len(names), _NAMES_IN_A_COMMAND):
            subprocess.run(
                [*command, *names[first : first + _NAMES_IN_A_COMMAND]],
                cwd=self._workdir,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                check=False,
            )


_run_of = cache(Run)
