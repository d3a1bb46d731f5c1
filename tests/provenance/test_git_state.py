"""The manifest names the project's commit, and a commit alone changes nothing else."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from steadyplan.provenance.versions.store import Store
from tests.provenance.versions.folders import finish, record

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def commit(folder, *paths):
    def git(*arguments):
        command = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", *arguments]
        return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)

    git("init")
    git("add", *paths)
    git("commit", "--allow-empty", "-m", "a commit")
    return git("rev-parse", "HEAD").stdout.strip()


def state(folder, root="results"):
    return json.loads((folder / root / "manifest.json").read_text())["git"]


def test_a_commit_rebuilds_nothing_and_shows_only_in_the_manifest(finished, project):
    commit_id = commit(project.path, "config.yaml")
    assert project.dry_run() == {}
    (project.path / "results/manifest.json").unlink()
    project.snakemake()
    assert state(project.path) == {"commit": commit_id, "clean": True}
    changed = {name for name, _ in project.contents().items() ^ finished.contents().items()}
    assert changed == {"manifest.json", ".records/manifest.json.record"}
    assert Store(project.path).verify() == (1, [])


def test_an_edit_or_an_untracked_file_anywhere_in_the_repository_is_unclean(tmp_path):
    record(project := tmp_path / "study", {"a.csv": "1"})
    assert state(project) is None
    commit_id = commit(tmp_path, "study/config.yaml", "study/results")
    record(project, {"a.csv": "2"})
    assert state(project) == {"commit": commit_id, "clean": True}
    record(project, {"a.csv": "3"}, seed=2)
    assert state(project) == {"commit": commit_id, "clean": False}
    (tmp_path / "items.csv").touch()
    record(project, {"a.csv": "4"})
    assert not state(project)["clean"]


def test_a_backtests_own_folder_is_not_a_change(tmp_path):
    (tmp_path / "items.csv").touch()
    commit_id = commit(tmp_path, "items.csv")
    finish(tmp_path / "past", {"summary.csv": "1", "plans/f1/cycle-001.csv": "1"}, root=Path())
    assert state(tmp_path / "past", ".") == {"commit": commit_id, "clean": True}
