"""A version travels in one file, and a file that is not what `export` wrote changes nothing."""

import hashlib
import json
import shutil
import stat
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.records import Record
from steadyplan.provenance.sharing.archive import INDEX
from steadyplan.provenance.sharing.checks import SizeLimit
from steadyplan.provenance.sharing.exchange import import_archive, pull, push
from steadyplan.provenance.versions.restoring import restore
from steadyplan.provenance.versions.store import Store
from steadyplan.provenance.versions.tagging import tag
from tests.projects import CHECKOUT, Project
from tests.provenance.sharing.archives import (
    LIMIT,
    everything_in,
    exported,
    forged,
    latest_files,
    members,
    resealed,
    rezipped,
)
from tests.provenance.versions.folders import git, record, visible_files

TABLE = "results/a.csv"


@pytest.fixture
def author(tmp_path):
    record(folder := tmp_path / "author", {"a.csv": "first"})
    record(folder, {"a.csv": "second"}, seed=2)
    tag(folder, "paper", "latest")
    return folder


def assert_refused(archive, words, limit=LIMIT):
    before = everything_in(archive.parent)
    with pytest.raises(SteadyplanError, match=words):
        import_archive(archive.parent / "reader", archive, limit)
    assert everything_in(archive.parent) == before


def test_a_real_run_arrives_with_its_name_its_id_and_its_bytes(project, tmp_path):
    project.steadyplan("tag", "submitted")
    project.steadyplan("export", "submitted", "--out", archive := tmp_path / "run.zip")
    (reader := Project(tmp_path / "reader")).path.mkdir()
    assert "as submitted" in reader.steadyplan("import", archive).stdout
    line = reader.steadyplan("history").stdout
    assert line.replace("(received)  ", "") == project.steadyplan("history").stdout
    assert "[submitted]" in line
    restore(reader.path, "submitted")
    assert visible_files(reader.path) == visible_files(project.path)
    assert audit(reader.path).faults == []

    held = members(archive)
    graph = {e["@id"]: e for e in json.loads(held["ro-crate-metadata.json"])["@graph"]}
    assert {"@id": "https://w3id.org/ro/wfrun/workflow/0.5"} in graph["./"]["conformsTo"]
    (run,) = (entity for entity in graph.values() if entity["@type"] == "CreateAction")
    assert run["instrument"] == graph["./"]["mainEntity"] == {"@id": "workflow/Snakefile"}
    assert {"@id": "results/paper/input/forecast.csv"} in run["object"]
    assert {"@id": "results/table3.csv"} in run["result"]
    assert "numpy" in (e["name"] for e in graph.values() if e["@type"] == "SoftwareApplication")
    digests = {unquote(name): e["sha256"] for name, e in graph.items() if "sha256" in e}
    del held["ro-crate-metadata.json"], held[INDEX.name]
    assert digests == {name: hashlib.sha256(data).hexdigest() for name, data in held.items()}


@pytest.mark.parametrize("name", ["version-1", "version-1-study", "version-1-backtest/past"])
def test_versions_of_the_first_release_travel(tmp_path, name):
    old = shutil.copytree(CHECKOUT / "tests/formats" / name, tmp_path / "old")
    version = tag(old, "then", "latest")
    import_archive(tmp_path / "imported", exported(old), LIMIT)
    (tmp_path / "remote").mkdir()
    push(old, str(tmp_path / "remote"))
    pull(tmp_path / "pulled", str(tmp_path / "remote"), LIMIT)
    for folder in (tmp_path / "imported", tmp_path / "pulled"):
        assert restore(folder, "then").version.id == version.id
        assert all(
            (folder / path).read_bytes() == (old / path).read_bytes() for path in latest_files(old)
        )


def test_an_import_leaves_the_readers_history_and_results_alone(author, tmp_path):
    mine = record(reader := tmp_path / "reader", {"a.csv": "mine"})
    before, theirs = visible_files(reader), Store(author).find("paper")
    assert import_archive(reader, exported(author), LIMIT)[1].names == ["paper"]
    assert (Store(reader).find("latest"), visible_files(reader)) == (mine, before)
    assert Store(reader).find(theirs.id[:5]).tree == Store(reader).find("paper").tree == theirs.tree
    again = import_archive(reader, exported(author), LIMIT)[1]
    assert (again.versions, again.names, again.clashes) == ([], [], [])
    assert Store(reader).verify() == (2, [])
    if shutil.which("git"):
        assert git(reader, "fsck", "--strict") == ""


def test_passing_a_version_on_gives_the_same_archive_and_its_author_has_it_already(
    author, tmp_path
):
    import_archive(reader := tmp_path / "reader", exported(author), LIMIT)
    assert exported(reader).read_bytes() == exported(author).read_bytes()
    assert import_archive(author, exported(reader), LIMIT)[1].versions == []


def test_a_name_that_clashes_is_reported_and_both_versions_stay(author, tmp_path):
    mine = record(reader := tmp_path / "reader", {"a.csv": "mine"})
    tag(reader, "Paper", "latest")
    said = Project(reader).steadyplan("import", exported(author), expect=1).stderr
    theirs = Store(author).find("paper")
    assert f"paper clashes: it is version {theirs.id} in the archive, and {mine.id} here" in said
    assert (Store(reader).find("paper"), Store(reader).find(theirs.id).tree) == (mine, theirs.tree)


def test_what_a_restore_saved_is_not_exported(author):
    (author / TABLE).write_text("edited")
    with pytest.raises(InputError, match="saved by a restore"):
        exported(author, restore(author, "latest~1").saved.id)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({TABLE: b"edited"}, f"{TABLE}: was changed"),
        ({TABLE: bytes(2 * 10**6)}, f"{TABLE}: was changed"),
        ({TABLE: None}, f"{TABLE}: is missing"),
        ({"results/manifest.json": None}, "results/manifest.json: is missing"),
        ({"workflow/Snakefile": b"import os"}, "workflow/Snakefile: was changed"),
        ({"ro-crate-metadata.json": b"{}"}, "ro-crate-metadata.json: was changed"),
        ({"snakemake.py": b""}, "snakemake.py: was added"),
        ({INDEX.name: None}, "has no steadyplan-archive.json"),
        ({INDEX.name: b"[" * 10**5}, "steadyplan-archive.json"),
        ({"RESULTS/A.CSV": b""}, "twice"),
        *(({name: b""}, "not a path inside") for name in ("../a", "/a", "C:/a", "a\\..\\..\\b")),
    ],
)
def test_an_altered_archive_is_refused(author, changes, words):
    assert_refused(rezipped(exported(author), changes), words)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": 2}, "has format 2.*Upgrade steadyplan"),
        ({"names": ["../../heads/main"]}, "can't be called"),
        ({"version": "0" * 40}, "does not describe the version"),
        ({"files": 3}, "not laid out"),
    ],
)
def test_an_index_that_export_does_not_write_is_refused(author, changes, words):
    index = resealed(members(archive := exported(author))[INDEX.name], **changes)
    assert_refused(rezipped(archive, {INDEX.name: index}), words)


def test_other_files_cannot_take_a_versions_id(author, tmp_path):
    older = members(exported(author, "latest~1"))[INDEX.name]
    claimed = {key: json.loads(older)[key] for key in ("version", "commit")}
    index = resealed(members(archive := exported(author))[INDEX.name], **claimed)
    assert_refused(rezipped(archive, {INDEX.name: index}), "does not list the files of version")


def test_damage_is_refused_wherever_it_is(author):
    sound = (archive := exported(author)).read_bytes()
    for size in range(0, len(sound), 997):
        archive.write_bytes(sound[:size])
        assert_refused(archive, "is damaged, or is not a zip file")
    archive.write_bytes(sound)
    with zipfile.ZipFile(archive) as zipped:
        at = zipped.getinfo(TABLE).header_offset + 30 + len(TABLE) + 2
    archive.write_bytes(sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :])
    assert_refused(archive, f"{TABLE}' is damaged")


def test_links_and_unbounded_compression_are_refused(author):
    assert_refused(rezipped(exported(author), {}, zipfile.ZIP_BZIP2), "other than deflate")
    with zipfile.ZipFile(archive := exported(author), "a") as zipped:
        (link := zipfile.ZipInfo("results/link")).external_attr = stat.S_IFLNK << 16
        zipped.writestr(link, "..")
    assert_refused(archive, "is a link")


def test_a_size_is_refused_before_anything_is_unpacked(author, monkeypatch):
    archive = rezipped(exported(author), {TABLE: bytes(10**6)})
    monkeypatch.delattr(zipfile.ZipFile, "open")
    assert_refused(archive, "content is larger than the limit of 0.001 GB", SizeLimit(0.001))
    monkeypatch.setattr("steadyplan.provenance.sharing.checks.MAX_FILES", 3)
    assert_refused(archive, "more than 3 files")


def naming(path):
    return Record("tables", {}, {}, {}, {Path(path): ""}).to_bytes()


NESTED = "a: &a [1, 1]\n" + "".join(
    f"{'a' * (n + 1)}: &{'a' * (n + 1)} [*{'a' * n}, *{'a' * n}]\n" for n in range(1, 40)
)
CODE_AND_OTHERS_FILES = (
    *("Snakefile", "snakemake.py", "profiles/default/config.yaml", "results/conftest.py"),
    *("README.md", "tables/items.csv", "results/.vscode/tasks.json", "results/Reference./a.csv"),
)
UNSAFE = [
    *((name, b"", "is not a result file") for name in CODE_AND_OTHERS_FILES),
    ("config.yaml", b"__use_yte__: true\nseed: ?1 + 1\n", "__use_yte__"),
    ("config.yaml", b'<<: {"__use_\\x79te__": true}\n', "__use_yte__"),
    ("config.yaml", b"seed: !!python/name:len\n", "Python object"),
    ("config.yaml", NESTED.encode(), "expands to more than"),
    ("results/paper/input/tables.yaml", b"items: {file: ../../../mine.csv}\n", "the key `file`"),
    ("results/.records/b.record", naming("tables/items.csv"), "lists 'tables"),
    ("results/.records/b.record", naming("summary.csv"), "lists 'summary.csv'"),
]


@pytest.mark.parametrize(("name", "content", "words"), UNSAFE, ids=range(len(UNSAFE)))
def test_what_could_run_code_or_reach_other_files_is_refused_from_anywhere(
    author, tmp_path, name, content, words
):
    files = latest_files(author) | {Path(name): content}
    assert_refused(forged(tmp_path / "forged.zip", files), words)
    Store(author).add(files, "forged", finished=False)
    with pytest.raises(SteadyplanError, match=words):
        pull(tmp_path / "reader", str(author), LIMIT)
    assert not (tmp_path / "reader").exists()


def test_a_manifest_must_list_the_archives_files_and_no_others(author, tmp_path):
    files, manifest = latest_files(author), Path("results/manifest.json")
    for changes, words in (
        ({Path(TABLE): b"edited"}, "is not the file that the manifest lists"),
        ({Path("results/b.csv"): b""}, "is not in the manifest"),
        ({manifest: resealed(files[manifest], edited_inputs=["../../a"])}, "not a result file"),
        ({manifest: resealed(files[manifest], artifacts={"a.csv": {}})}, "not laid out"),
    ):
        assert_refused(forged(tmp_path / "forged.zip", files | changes), words)


def test_only_export_loads_rocrate():
    modules = ("sharing.exchange", "sharing.reproducing", "versions.recording")
    imports = "; ".join(f"import steadyplan.provenance.{name}" for name in modules)
    check = f"{imports}; import sys; sys.exit('rocrate' in sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
