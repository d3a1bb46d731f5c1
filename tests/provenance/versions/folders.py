"""Folders with versions in them: one from real runs, and quick ones with made-up results."""

import contextlib
import os
import subprocess
from pathlib import Path

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import MANIFEST, RESULTS, STUDY, record_of
from steadyplan.files.seals import digest
from steadyplan.files.writing import remove_empty_folders, write_whole
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.records import Record
from steadyplan.provenance.versions.on_disk import made_files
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
    files = {root / name: text.encode() for name, text in texts.items()}
    with contextlib.chdir(folder):
        records = [_leave("tables", {}, {path: content}) for path, content in files.items()]
        for leftover in made_files(Path(), [root], ()) - {*files, *map(record_of, files)}:
            leftover.unlink()
            remove_empty_folders(Path(), leftover)
        manifest = Manifest.gather(records, root, config, versions={})
        _leave("manifest", files, {root / MANIFEST: manifest.to_bytes()})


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


def _leave(step, read, made):
    digests = ({path: digest(content) for path, content in side.items()} for side in (read, made))
    job_record = Record(step, {}, {}, *digests)
    write_whole({**made, record_of(next(iter(made))): job_record.to_bytes()}, durable=False)
    return job_record
