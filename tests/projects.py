"""A project in a temporary folder, worked on by real Snakemake and the real command."""

import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import yaml
from filelock import FileLock

from tests.warm.python import warm_python

CHECKOUT = Path(__file__).resolve().parents[1]

SMALL = {
    "seed": 1,
    "scenarios": {"paper": {"cycles": 3, "horizon": 4, "policies": ["f1", "f2"]}},
    "figure1": {"cycle": 3},
}


@dataclass
class Project:
    path: Path
    code: Path = CHECKOUT
    is_warm: bool = True

    @classmethod
    def new(cls, path, config=SMALL):
        path.mkdir(parents=True, exist_ok=True)
        project = cls(path)
        project.write_config(config)
        return project

    def copy_to(self, path):
        return replace(self, path=shutil.copytree(self.path, path))

    def cold(self):
        """The same project, with every process started as a user's is. See `warm/python.py`."""
        return replace(self, is_warm=False)

    def with_own_code(self):
        """Give the project a copy of the code, as a clone has, so that a test can edit it."""
        for name in ("workflow", "scripts", "profiles"):
            shutil.copytree(CHECKOUT / name, self.path / name)
        shutil.copy(CHECKOUT / "Snakefile", self.path)
        return Project(self.path, code=self.path).cold()

    def write_config(self, config):
        (self.path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))

    def set(self, key, value):
        """Change one key of the config, such as scenarios.paper.budget."""
        config = place = yaml.safe_load((self.path / "config.yaml").read_text())
        *parents, last = key.split(".")
        for parent in parents:
            place = place.setdefault(parent, {})
        place[last] = value
        self.write_config(config)

    def snakemake_command(self, *arguments):
        ours = ["--cores", "2", "--snakefile", str(self.code / "Snakefile")]
        return [sys.executable, "-m", "snakemake", *ours, *map(str, arguments)]

    def snakemake(self, *arguments, expect=0, **options):
        return self._call(self.snakemake_command(*arguments), expect, options)

    def steadyplan(self, *arguments, expect=0, **options):
        command = [sys.executable, "-m", "steadyplan", *map(str, arguments)]
        return self._call(command, expect, options)

    def jobs_run(self, *arguments):
        """Run Snakemake, and name the jobs that ran by their logs: paper/plans/f1/cycle-001."""
        logs = self.path / "logs"
        shutil.rmtree(logs, ignore_errors=True)
        self.snakemake(*arguments)
        jobs = {log.relative_to(logs).with_suffix("").as_posix() for log in logs.rglob("*.log")}
        return {job for job in jobs if not job.startswith("settings/")}

    def dry_run(self, *arguments):
        """How many jobs of each rule Snakemake would run."""
        said = self.snakemake("--dry-run", *arguments).stdout
        counts = re.findall(r"^([\w.-]+) +(\d+)$", said, re.MULTILINE)
        return {rule: int(count) for rule, count in counts if rule not in ("all", "total")}

    def plans_solved(self, *arguments):
        """Run Snakemake, and name the plans that it solved: f1/cycle-001."""
        return {job.partition("plans/")[2] for job in self.jobs_run(*arguments) if "plans/" in job}

    def contents(self, folder="results"):
        root = self.path / folder
        files = (path for path in root.rglob("*") if path.is_file())
        return {path.relative_to(root).as_posix(): path.read_bytes() for path in files}

    def _call(self, command, expect, options):
        if self.is_warm:
            command = [warm_python(), *command[1:]]
        done = subprocess.run(command, cwd=self.path, capture_output=True, text=True, **options)
        assert done.returncode == expect, done.stdout + done.stderr
        return done


def built_once(tmp_path_factory, name, build):
    """A project that `build(path)` fills, shared by pytest's workers. Copy it to change it."""
    shared = tmp_path_factory.getbasetemp()
    if shared.name.startswith("popen-gw"):
        shared = shared.parent
    path, done = shared / name, shared / f"{name}.done"
    with FileLock(shared / f"{name}.lock"):
        if not done.exists():
            shutil.rmtree(path, ignore_errors=True)
            build(path)
            done.touch()
    return Project(path)


def change_one_number(path, row, column):
    """Add 1 to a cell of a CSV file. Row 1 is the first below the header."""
    rows = [line.split(",") for line in path.read_text().splitlines()]
    at = rows[0].index(column)
    rows[row][at] = str(float(rows[row][at]) + 1)
    path.write_text("".join(",".join(cells) + "\n" for cells in rows))
