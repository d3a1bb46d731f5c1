"""Folders with versions in them: one from real runs, and quick ones with made-up results."""

import contextlib
import os
import subprocess
from pathlib import Path

from steadyplan.steps import manifest

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import RESULTS, STUDY, RunFolder
from steadyplan.files.seals import digest
from steadyplan.files.writing import write_whole
from steadyplan.pipeline.job import Job, Record
from steadyplan.provenance.versions.recording import record_run
from steadyplan.provenance.versions.store import REPOSITORY
from tests.projects import built_once

SECOND_CONFIG = """\
seed: 1 # any seed will do
scenarios:
  paper: {cycles: 2, horizon: 4, policies: [f1]}
"""


def run_twice(tmp_path_factory, finished):
    """The small study, and then a smaller one over it with `--config seed=7`. For reading only."""

    def build(path):
        project = finished.copy_to(path)
        (path / "config.yaml").write_text(SECOND_CONFIG)
        project.snakemake("--config", "seed=7")

    return built_once(tmp_path_factory, "run_twice", build)


def finish(folder, texts, root=RESULTS, seed=1):
    """Leave what a run leaves: each text as a job's file with its record, and their manifest."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").write_text(f"seed: {seed}\n")
    keys = {"format", "seed", "study" if root == STUDY else "scenarios"}
    config = parse_config({"seed": seed}).model_dump(mode="json", include=keys)
    layout, files = RunFolder(root), {root / name: text.encode() for name, text in texts.items()}
    records = [layout.record(path).as_posix() for path in files]
    settings = {"root": str(root), "config": config, "versions": {}, "records": records}
    with contextlib.chdir(folder):
        for path, content in files.items():
            _leave(layout, Record("tables", {}, {}, {}, {path: digest(content)}), {path: content})
        job = Job(
            "manifest", settings, (*files,), (layout.manifest,), layout.record(layout.manifest), {}
        )
        made = manifest.run(job)
        inputs, outputs = ({path: digest(side[path]) for path in side} for side in (files, made))
        _leave(layout, Record("manifest", settings, {}, inputs, outputs), made)


def record(folder, texts, root=RESULTS, seed=1):
    finish(folder, texts, root, seed)
    return record_run(folder, root)


def git(folder, *arguments):
    command = ["git", "--git-dir", str(folder / REPOSITORY), *arguments]
    alone = {"GIT_CONFIG_GLOBAL": os.devnull, "PATH": os.environ["PATH"]}
    done = subprocess.run(command, capture_output=True, text=True, env=alone)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def loose_object(folder, name):
    return folder / REPOSITORY / "objects" / name[:2].decode() / name[2:].decode()


def visible_files(folder):
    """The config and the results, by their paths in a version."""
    paths = [folder / "config.yaml", *(folder / RESULTS).rglob("*")]
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


def _leave(layout, job_record, files):
    files = {**files, layout.record(Path(next(iter(files)))): job_record.to_bytes()}
    write_whole(files, durable=False)
