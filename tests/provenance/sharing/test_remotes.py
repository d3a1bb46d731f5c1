"""Two people's versions meet in a git repository, and nothing of either is lost."""

import os
import shutil
import subprocess
import threading
import zlib
from pathlib import Path
from stat import S_IFDIR, S_IFLNK

import pytest
from dulwich.objects import Blob, Tree
from dulwich.repo import Repo
from dulwich.server import DictBackend, TCPGitServer

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.sharing.checks import SizeLimit
from steadyplan.provenance.sharing.exchange import import_archive, pull, push
from steadyplan.provenance.sharing.remotes import NAMES, VERSIONS, shown
from steadyplan.provenance.versions.commits import new_commit
from steadyplan.provenance.versions.objects import PLAIN_FILE, Objects
from steadyplan.provenance.versions.packs import sizes_in
from steadyplan.provenance.versions.restoring import restore
from steadyplan.provenance.versions.store import Store
from steadyplan.provenance.versions.tagging import tag, untag
from tests.projects import Project
from tests.provenance.sharing.archives import LIMIT, everything_in, exported
from tests.provenance.versions.folders import git, record, visible_files

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


@pytest.fixture
def ann(tmp_path):
    record(folder := tmp_path / "ann", {"a.csv": "ann 1", "same.csv": "same"})
    record(folder, {"a.csv": "ann 2", "same.csv": "same"})
    tag(folder, "final", "latest")
    return folder


@pytest.fixture
def bob(tmp_path):
    record(folder := tmp_path / "bob", {"a.csv": "bob"})
    return folder


@pytest.fixture
def remote(tmp_path):
    Repo.init_bare(tmp_path / "remote", mkdir=True).close()
    return tmp_path / "remote"


@pytest.fixture
def served(remote):
    """The remote's URL, at a git server of this test's own."""
    with Repo(remote) as repository:
        server = TCPGitServer(DictBackend({b"/": repository}), "127.0.0.1", 0)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"git://127.0.0.1:{server.server_address[1]}/"
        server.shutdown()
        server.server_close()


@pytest.fixture(params=["path", "url"])
def location(request, remote):
    return request.getfixturevalue("served") if request.param == "url" else str(remote)


def ids(folder):
    return {version.id for version in Store(folder).all_versions()[0]}


def assert_refused(bob, location, words, limit=LIMIT):
    before = everything_in(bob)
    with pytest.raises(SteadyplanError, match=words):
        pull(bob, str(location), limit)
    assert everything_in(bob) == before


def plant(remote, tree, *objects):
    commit = new_commit(tree.id, None, "planted", finished=True)
    Objects(remote).write([tree, *objects, commit])
    set_ref(remote, VERSIONS + commit.id.decode(), commit.id)


def set_ref(remote, ref, content):
    (remote / ref).parent.mkdir(parents=True, exist_ok=True)
    (remote / ref).write_bytes(content)


def tree_of(mode, entry, names):
    tree = Tree()
    for name in names:
        tree.add(name.encode(), mode, entry.id)
    return tree


def test_both_histories_are_kept_and_each_person_goes_on_with_their_own(ann, bob, location):
    both, bobs = ids(ann) | ids(bob), Store(bob).find("latest")
    assert [len(push(folder, location).versions) for folder in (ann, bob, ann)] == [2, 1, 0]
    assert [len(pull(f, location, LIMIT).versions) for f in (ann, bob, bob)] == [1, 2, 0]
    assert ids(ann) == ids(bob) == both
    assert Store(bob).find("latest") == bobs
    assert restore(bob, "final").saved is None
    assert visible_files(bob) == visible_files(ann)

    later = record(ann, {"a.csv": "ann 3", "same.csv": "same"})
    tag(ann, "first", "latest~2")
    push(ann, location)
    done = pull(bob, location, LIMIT)
    assert (done.versions, done.names, done.clashes) == ([later], ["first"], [])
    assert record(bob, {"a.csv": "bob 2"}).parent == bobs.commit
    assert Store(bob).verify() == (5, [])
    if shutil.which("git"):
        assert git(bob, "fsck", "--strict") == ""


def test_a_folder_with_no_run_of_its_own_follows_the_newest(ann, remote, tmp_path):
    for text in ("3", "4"):
        newest = record(ann, {"a.csv": text})
        push(ann, remote.as_uri())
        pull(reader := tmp_path / "reader", remote.as_uri(), LIMIT)
        assert Store(reader).find("latest") == newest
    assert record(reader, {"a.csv": "own"}).parent == newest.commit


def test_a_name_that_clashes_is_reported_both_ways_and_moves_nowhere(ann, bob, remote):
    anns, bobs = Store(ann).find("final"), tag(bob, "Final", "latest")
    Project(ann).steadyplan("push", remote)
    said = Project(bob).steadyplan("push", remote, expect=1)
    assert said.stdout == "Pushed 1 version.\n"
    assert (
        f"Final clashes: it is version {bobs.id} here, and {anns.id} in the remote" in said.stderr
    )
    assert pull(bob, str(remote), LIMIT).clashes == [("final", anns.id, bobs.id)]
    assert (Store(bob).find("final"), Store(bob).find(anns.id)) == (bobs, anns)
    untag(bob, "final")
    assert pull(bob, str(remote), LIMIT).names == ["final"]
    assert Store(bob).find("final") == anns


@pytest.mark.parametrize("order", [1, -1])
def test_an_imported_version_is_the_same_one_that_its_author_pushes(ann, bob, remote, order):
    import_archive(bob, exported(ann), LIMIT)
    for folder in [ann, bob][::order]:
        assert push(folder, str(remote)).clashes == []
    for folder in (ann, bob):
        assert pull(folder, str(remote), LIMIT).clashes == []
        assert Store(folder).verify() == (3, [])


def test_another_projects_folder_is_a_remote(ann, bob):
    before = Store(bob).find("latest"), visible_files(bob)
    assert push(ann, str(bob)).names == ["final"]
    assert len(pull(ann, str(Store(bob).path), LIMIT).versions) == 1
    assert ids(ann) == ids(bob)
    assert (Store(bob).find("latest"), visible_files(bob)) == before


@needs_git
def test_a_repository_of_code_keeps_its_branches_runs_no_hook_and_may_be_packed(ann, bob, tmp_path):
    def code_git(*arguments):
        command = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", *arguments]
        return subprocess.run(command, cwd=code, check=True, capture_output=True).stdout

    (code := tmp_path / "code").mkdir()
    for command in ("init", "commit --allow-empty -m code", "tag final"):
        code_git(*command.split())
    for name in ("pre-receive", "update", "post-receive", "reference-transaction"):
        (hook := code / ".git/hooks" / name).write_text(f"#!/bin/sh\ntouch {tmp_path}/ran\n")
        hook.chmod(0o755)
    before = code_git("show-ref", "--heads", "--tags")
    rows = "".join(f"{number},{number**2}\n" for number in range(2000))
    texts = [rows + "end" * more for more in range(3)]  # git stores these as deltas
    versions = [record(ann, {"a.csv": text}) for text in texts]
    push(ann, str(code))
    assert not (tmp_path / "ran").exists()
    assert code_git("show-ref", "--heads", "--tags") == before

    code_git("gc", "--aggressive", "--prune=now")
    code_git("fsck", "--strict")
    (pack,) = code.glob(".git/objects/pack/*.pack")
    assert b"chain length" in code_git("verify-pack", "-v", pack)
    with pack.open("rb") as file:
        assert {*map(len, texts)} <= {*sizes_in(file)}
    pull(bob, str(code), LIMIT)
    for version, text in zip(versions, texts, strict=True):
        blob = Store(bob).listing(version)[Path("results/a.csv")]
        assert Store(bob).objects.read(blob, Blob, "").data == text.encode()
        assert Objects(code / ".git").size(blob, "")[0] == len(text)


def test_a_large_file_is_refused_by_its_header(ann, bob, location, monkeypatch):
    record(ann, {"a.csv": "0" * 10**6})
    push(ann, location)
    monkeypatch.delattr("steadyplan.provenance.sharing.history.NewVersions.verify")
    monkeypatch.setattr("steadyplan.provenance.sharing.remotes.PackData", None)
    assert_refused(bob, location, "larger than the limit of 0.001 GB", SizeLimit(0.001))


def test_a_tree_that_repeats_itself_into_a_billion_files_is_refused(bob, remote):
    parts = [Blob.from_string(b"")]
    parts.append(tree_of(PLAIN_FILE, parts[-1], (f"{n}.csv" for n in range(100))))
    for _ in range(4):
        parts.append(tree_of(S_IFDIR, parts[-1], map(str, range(100))))
    plant(remote, tree_of(S_IFDIR, parts[-1], ["results"]), *parts)
    assert_refused(bob, remote, "more than 200,000 files")


@pytest.mark.parametrize(
    ("mode", "name", "words"),
    [
        (S_IFLNK, "config.yaml", "not a plain file"),
        (PLAIN_FILE, "..", "git refuses"),
        (PLAIN_FILE, "results/../../a.csv", "git refuses"),
    ],
)
def test_a_link_or_a_way_out_is_refused(bob, remote, mode, name, words):
    plant(remote, tree_of(mode, blob := Blob.from_string(b".."), [name]), blob)
    assert_refused(bob, remote, words)


def test_an_object_that_is_longer_than_it_declares_is_damaged(bob, remote):
    blob = Blob.from_string(b"1")
    plant(remote, tree_of(PLAIN_FILE, blob, ["summary.csv"]), blob)
    stored = remote / "objects" / blob.id[:2].decode() / blob.id[2:].decode()
    stored.write_bytes(zlib.compress(b"blob 1\0" + b"1" * 10**6))
    assert_refused(bob, remote, r"summary.csv.* is damaged")


def test_a_pack_that_is_damaged_anywhere_is_refused(ann, bob, remote):
    push(ann, str(remote))
    (pack,) = remote.glob("objects/pack/*.pack")
    sound = pack.read_bytes()
    for at in range(20, len(sound) - 40, 251):
        for damaged in (sound[:at], sound[:at] + b"\xff" * 8 + sound[at + 8 :]):
            pack.unlink()
            pack.write_bytes(damaged)
            assert_refused(bob, remote, "damaged")


@pytest.mark.parametrize(
    ("ref", "content", "words"),
    [
        (f"{NAMES}latest", None, "can't be called 'latest'"),
        (f"{NAMES}other", b"ref: refs/heads/main\n", "is damaged"),
        (f"{NAMES}other", b"1" * 40, "is missing"),
        ("refs/steadyplan/format-2/names/a", None, "has format 2.*Upgrade"),
    ],
)
def test_a_ref_that_push_does_not_write_is_refused(ann, bob, remote, ref, content, words):
    push(ann, str(remote))
    set_ref(remote, ref, content or Store(ann).find("final").commit)
    assert_refused(bob, remote, words)


@pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege")
def test_a_push_follows_no_link_out_of_the_remote(ann, remote, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (remote / "refs/steadyplan").symlink_to(elsewhere)
    with pytest.raises(SteadyplanError, match="is a link"):
        push(ann, str(remote))
    assert not any(elsewhere.iterdir())


@pytest.mark.parametrize("name", ["missing", "results", "config.yaml", "ext::true", "-oA=b:c", ""])
def test_what_is_no_repository_is_bad_usage(ann, name, monkeypatch):
    monkeypatch.chdir(ann)
    monkeypatch.setattr("steadyplan.provenance.sharing.remotes.get_transport_and_path", None)
    with pytest.raises(InputError, match="is not a git repository"):
        push(ann, name)


def test_a_message_shows_no_password():
    assert shown("https://ann:secret@example.org/a.git") == "https://example.org/a.git"


def test_a_missing_folder_is_named_and_only_a_push_is_told_to_make_it(ann, tmp_path):
    with pytest.raises(InputError, match=r"no such folder.*make an empty folder"):
        push(ann, str(tmp_path / "team.git"))
    with pytest.raises(InputError, match=r"no such folder.*git://\.$"):
        pull(ann, str(tmp_path / "team.git"), LIMIT)
