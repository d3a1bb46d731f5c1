"""Whether a job's results stand, judged by content against its record.

Time stamps and Snakemake's own metadata mislead after a copy, a restore or a crash. Records
travel with the results, so they don't.
"""

from pathlib import Path

from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import file_digest
from steadyplan.pipeline.job import Digests, Job, Record


class Freshness:
    """Reads each file once, so it knows the folder as it was before any job ran."""

    def __init__(self) -> None:
        # What files will hold once they are rebuilt, where that is known beforehand.
        self.foreseen: Digests = {}
        self._digests: dict[Path, str | None] = {}
        self._records: dict[Path, Record | None] = {}

    def is_fresh(self, job: Job) -> bool:
        record = self.standing_record(job)
        return record is not None and tuple(record.outputs) == job.outputs

    def standing_record(self, job: Job) -> Record | None:
        """The job's record, if it ran as it would now and all that it made is still there."""
        record = self._record(job)
        inputs = {path: self.foreseen.get(path) or self.digest(path) for path in job.inputs}
        stands = (
            record is not None
            and (record.settings, record.software) == (job.settings, job.software)
            and record.inputs == inputs
            and all(map(self.digest, record.outputs))
        )
        return record if stands else None

    def edited(self, job: Job) -> list[Path]:
        """The outputs that are no longer as the job wrote them."""
        written = record.outputs if (record := self._record(job)) else {}
        return [path for path, digest in written.items() if self.digest(path) not in (digest, None)]

    def digest(self, path: Path) -> str | None:
        if path not in self._digests:
            self._digests[path] = file_digest(path) if path.is_file() else None
        return self._digests[path]

    def _record(self, job: Job) -> Record | None:
        if job.record not in self._records:
            try:
                self._records[job.record] = Record.read(job.record)
            except SteadyplanError:  # with no record to trust, the job runs again
                self._records[job.record] = None
        return self._records[job.record]
