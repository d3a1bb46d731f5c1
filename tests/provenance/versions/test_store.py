"""The store is a git repository that git agrees with, and that names its own damage."""

import hashlib
import random
import shutil
import zlib
from pathlib import Path

import pytest
from dulwich.objects import Blob

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.versions.store import REPOSITORY, Store
from tests.provenance.versions.folders import git, loose_object

A, B = Path("results/a.csv"), Path("results/plans/é b.csv")
FILES = [{A: b"one", B: b"same"}, {A: b"two", B: b"same"}, {A: b"three", B: b"same"}]

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def filled(folder):
    for number, files in enumerate(FILES):
        Store(folder).add(files, f"run {number}", finished=True)
    return Store(folder)


@pytest.fixture
def store(tmp_path):
    return filled(tmp_path)


def test_versions_come_back_newest_first_and_byte_for_byte(store):
    assert [version.summary for version in store.versions()] == ["run 2", "run 1", "run 0"]
    assert [store.files(version) for version in store.versions()] == FILES[::-1]
    assert store.verify() == (3, [])


@needs_git
def test_git_reads_it_finds_no_fault_and_sees_an_unchanged_file_once(store):
    assert git(store.folder, "fsck", "--strict", "--full") == ""
    assert git(store.folder, "log", "--format=%s").split("\n")[:3] == ["run 2", "run 1", "run 0"]
    assert git(store.folder, "show", "HEAD~2:results/a.csv") == "one"
    kinds = git(store.folder, "cat-file", "--batch-all-objects", "--batch-check=%(objecttype)")
    assert kinds.split().count("blob") == 4


@needs_git
def test_it_goes_on_after_the_users_git_has_packed_it(store):
    git(store.folder, "gc", "--quiet", "--prune=now")
    first = Store(store.folder).find("latest~2")
    Store(store.folder).add({B: b"same"}, "packed", finished=True)
    assert Store(store.folder).files(Store(store.folder).find(first.id)) == FILES[0]
    assert Store(store.folder).verify() == (4, [])
    assert git(store.folder, "fsck", "--strict") == ""


def test_the_users_git_config_and_environment_have_no_say(tmp_path, monkeypatch):
    (tmp_path / ".gitconfig").write_text("[broken\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / ".gitconfig"))
    for name in ("GIT_DIR", "GIT_OBJECT_DIRECTORY", "GIT_WORK_TREE"):
        monkeypatch.setenv(name, str(tmp_path / "elsewhere"))
    assert filled(tmp_path / "project").verify() == (3, [])
    assert not (tmp_path / "elsewhere").exists()


def test_a_version_goes_by_its_id_a_prefix_or_its_place(store):
    latest, middle, first = store.versions()
    names = [first.id, first.id[:6].upper(), first.commit.decode(), "latest~2"]
    assert {store.find(name) for name in names} == {first}
    assert [store.find(name) for name in ("latest", "latest~0", "latest~1")] == [
        *(latest, latest, middle)
    ]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("latest~3", "3 versions, back to latest~2"),
        *((name, "Give an id from") for name in ("latest~-1", "HEAD", "abc", "", "0" * 40, "é")),
    ],
)
def test_a_name_of_no_version_is_bad_input(store, name, words):
    with pytest.raises(InputError, match=words):
        store.find(name)


def test_the_id_of_a_file_is_no_version(store):
    with pytest.raises(InputError, match="no version"):
        store.find(store.listing(store.find("latest"))[A].decode())


def test_a_file_over_512_mib_is_read_back(tmp_path):
    """That is where dulwich stops. The object is written in pieces, to save time and memory."""
    store, size = Store(tmp_path), 513 << 20
    pieces = [b"blob %d\0" % size, *[bytes(1 << 20)] * 513]
    digest, stream, packed = hashlib.sha1(), zlib.compressobj(1), []
    for piece in pieces:
        digest.update(piece)
        packed.append(stream.compress(piece))
    path = loose_object(tmp_path, name := digest.hexdigest().encode())
    path.parent.mkdir(parents=True)
    path.write_bytes(b"".join(packed) + stream.flush())
    assert store.objects.read(name, Blob, "a large table").raw_length() == size


def test_a_newer_format_is_refused(store):
    config = store.path / "config"
    config.write_text(config.read_text().replace("format = 1", "format = 2"))
    with pytest.raises(SteadyplanError, match=r"has format 2.*Upgrade steadyplan"):
        Store(store.folder)


def test_any_damage_to_any_object_names_it(store):
    draw = random.Random(0)
    for path in sorted((store.path / "objects").glob("??/*")):
        name, sound = path.parent.name + path.name, path.read_bytes()
        at = draw.randrange(len(sound) - 8, len(sound))
        flipped = sound[:at] + bytes([sound[at] ^ 0xFF]) + sound[at + 1 :]
        for damaged in (flipped, b"\x00" + sound[1:], sound[:-1], sound[:9], b"", sound + b"x"):
            loose_object(store.folder, name.encode()).write_bytes(damaged)
            assert name in Store(store.folder).verify()[1][0]
        path.unlink()
        assert f"{name} (" in (fault := Store(store.folder).verify()[1][0])
        assert fault.endswith("is missing")
        path.write_bytes(sound)
    assert Store(store.folder).verify() == (3, [])


def test_a_sound_object_under_anothers_name_is_damage(store):
    blobs = store.listing(version := store.find("latest"))
    shutil.copy(loose_object(store.folder, blobs[B]), loose_object(store.folder, blobs[A]))
    with pytest.raises(SteadyplanError, match=rf"\({A} of version {version.id}\) is damaged"):
        store.files(version)


def test_a_version_behind_a_damaged_one_can_still_be_had(store):
    _, middle, first = store.versions()
    loose_object(store.folder, middle.commit).write_bytes(b"")
    assert store.files(store.find(first.id)) == FILES[0]
    for name in (middle.id, "latest~2"):
        with pytest.raises(SteadyplanError, match=f"{middle.commit.decode()}.* is damaged"):
            store.find(name)


@pytest.mark.parametrize("name", ["config", "refs/heads/main"])
@pytest.mark.parametrize("content", [None, b"", b"\xff\x00 nonsense"])
def test_a_lost_branch_or_format_is_named_and_never_starts_a_new_history(store, name, content):
    (store.path / name).unlink()
    if content is not None:
        (store.path / name).write_bytes(content)
    with pytest.raises(SteadyplanError, match=f"{name}.* is missing or damaged"):
        Store(store.folder).add(FILES[0], "more", finished=True)


def test_recording_a_file_again_mends_its_object(store):
    loose_object(store.folder, store.listing(store.find("latest"))[B]).write_bytes(b"x")
    store.add({B: b"same"}, "again", finished=True)
    assert Store(store.folder).verify() == (4, [])


def test_lock_files_that_a_killed_git_left_are_no_obstacle(store):
    for name in ("refs/heads/main.lock", "HEAD.lock", "packed-refs.lock", "config.lock"):
        (store.path / name).touch()
    store.add({A: b"four"}, "more", finished=True)
    assert Store(store.folder).verify() == (4, [])


def test_a_copy_that_lost_its_empty_folders_still_works(store, tmp_path):
    for path in filter(Path.is_file, list(store.path.rglob("*"))):
        copy = tmp_path / "copy" / REPOSITORY / path.relative_to(store.path)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    Store(tmp_path / "copy").add({A: b"four"}, "more", finished=True)
    assert Store(tmp_path / "copy").verify() == (4, [])


def packed(store):
    git(store.folder, "gc", "--quiet", "--prune=now")
    return set((store.path / "objects/pack").glob("*.pack"))


def spoil(path, content):
    path.unlink(missing_ok=True)  # git leaves packs read-only
    if content is not None:
        path.write_bytes(content)


def files_or_fault(folder, name):
    try:
        return Store(folder).files(Store(folder).find(name))
    except SteadyplanError as error:
        return str(error)


@needs_git
@pytest.mark.parametrize("ending", [".idx", ".pack"])
def test_a_pack_or_its_index_cut_anywhere_or_lost_is_named(store, ending):
    first = store.find("latest~2")
    [pack] = packed(store)
    sound = (path := pack.with_suffix(ending)).read_bytes()
    for content in (*(sound[:size] for size in range(0, len(sound), 19)), sound[:-1], None):
        spoil(path, content)
        assert path.name in "\n".join(Store(store.folder).verify()[1])
        for name in (first.id, first.id[:5], "latest~2"):
            outcome = files_or_fault(store.folder, name)
            assert outcome == FILES[0] or path.name in outcome


@needs_git
def test_a_damaged_pack_hides_no_version_that_lies_outside_it(store):
    [old] = packed(store)
    in_new_pack = Store(store.folder).add({A: b"four"}, "more", finished=True)
    git(store.folder, "repack", "-d", "--quiet", "--no-write-bitmap-index")
    loose = Store(store.folder).add({A: b"five"}, "more", finished=True)
    spoil(old.with_suffix(".idx"), old.with_suffix(".idx").read_bytes()[:100])
    after = Store(store.folder)
    assert after.files(after.find(in_new_pack.id)) == {A: b"four"}
    assert after.files(after.find(loose.id)) == {A: b"five"}
    assert after.files(after.add(FILES[0], "again", finished=True)) == FILES[0]


@needs_git
def test_an_emptied_branch_is_not_taken_for_the_older_one_that_git_packed(store):
    packed(store)
    Store(store.folder).add({A: b"four"}, "more", finished=True)
    (store.path / "refs/heads/main").write_bytes(b"")
    with pytest.raises(SteadyplanError, match=r"refs/heads/main .* is missing or damaged"):
        Store(store.folder).add(FILES[0], "more", finished=True)


@needs_git
def test_packed_refs_cut_anywhere_are_named(store):
    packed(store)
    sound = (path := store.path / "packed-refs").read_bytes()
    for size in range(len(sound) - 1):
        spoil(path, sound[:size])
        assert "in packed-refs is missing or damaged" in Store(store.folder).verify()[1][0]


def test_a_branch_cut_anywhere_is_named(store):
    sound = (path := store.path / "refs/heads/main").read_bytes()
    for size in range(len(sound) - 1):
        path.write_bytes(sound[:size])
        assert "refs/heads/main (the latest version)" in Store(store.folder).verify()[1][0]
