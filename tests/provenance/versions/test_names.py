"""A version's name stands for it everywhere, and is never moved."""

import shutil

import pytest

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.versions.restoring import restore
from steadyplan.provenance.versions.store import Store
from steadyplan.provenance.versions.tagging import tag, untag
from tests.projects import Project
from tests.provenance.versions.folders import git, record


@pytest.fixture
def versions(tmp_path):
    return [record(tmp_path, {"a.csv": str(seed)}, seed=seed) for seed in (1, 2)]


def test_the_commands_show_and_take_names(tmp_path, versions):
    project = Project(tmp_path)
    project.steadyplan("tag", "v1.0", "latest~1")
    project.steadyplan("tag", "dec2026")
    new, old = project.steadyplan("history").stdout.splitlines()
    assert ("  [dec2026]  " in new, "  [v1.0]  " in old) == (True, True)
    assert "seed 1 → 2" in project.steadyplan("diff", "v1.0", "DEC2026").stdout
    project.steadyplan("restore", "v1.0")
    assert (tmp_path / "results/a.csv").read_text() == "1"


def test_naming_what_a_restore_saved_gets_a_note(tmp_path, versions):
    project = Project(tmp_path)
    (tmp_path / "results/a.csv").write_text("edited")
    restore(tmp_path, versions[0].id)
    assert "before the last restore" in project.steadyplan("tag", "final").stdout


def test_a_name_moves_only_after_it_is_removed(tmp_path, versions):
    for _ in range(2):
        tag(tmp_path, "paper", "latest~1")
    with pytest.raises(InputError, match=f"already the name of version {versions[0].id}"):
        tag(tmp_path, "Paper", "latest")
    with pytest.raises(InputError, match="Did you mean paper"):
        Store(tmp_path).find("papr")
    untag(tmp_path, "paper")
    assert tag(tmp_path, "paper", "latest") == Store(tmp_path).find("paper") == versions[1]


def test_a_name_cannot_be_a_path_or_mean_something_else(tmp_path, versions):
    odd = ("", "../heads/main", "a/b", "a b", "a..b", "a.", "a.lock", "-a", "a\n", "x" * 81, "NUL")
    for name in (*odd, "Latest", "latest~1", "0123456789", versions[0].id[:4]):
        with pytest.raises(InputError, match="can't be called"):
            tag(tmp_path, name, "latest")
    assert Store(tmp_path).names() == {}


def test_a_name_from_elsewhere_cannot_hide_an_id(tmp_path, versions):
    Store(tmp_path).set_name(start := versions[0].id[:6], versions[1].commit)
    with pytest.raises(InputError, match="and the start of another's id"):
        Store(tmp_path).find(start)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_names_are_gits_tags_even_when_packed_or_annotated(tmp_path, versions):
    tag(tmp_path, "ours", "latest")
    git(tmp_path, "-c", "user.name=A", "-c", "user.email=a@b", "tag", "-am", "a", "gits", "ours~1")
    git(tmp_path, "gc", "--quiet")
    assert [Store(tmp_path).find(name) for name in ("gits", "ours")] == versions
    assert Store(tmp_path).verify() == (2, [])
    untag(tmp_path, "ours")
    assert git(tmp_path, "tag") == "gits\n"


def test_a_damaged_name_is_reported(tmp_path, versions):
    tag(tmp_path, "paper", "latest")
    (Store(tmp_path).path / "refs/tags/paper").write_bytes(b"12")
    assert "refs/tags/paper is damaged" in Store(tmp_path).verify()[1][0]
    with pytest.raises(SteadyplanError, match="refs/tags/paper is damaged"):
        Store(tmp_path).find("paper")
    untag(tmp_path, "paper")
    assert Store(tmp_path).verify() == (2, [])
