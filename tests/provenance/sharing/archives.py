"""Archives of made-up results, and ways to spoil them."""

import json
import zipfile
from pathlib import Path

from steadyplan.files.seals import sealed
from steadyplan.provenance.sharing.archive import archive_bytes
from steadyplan.provenance.sharing.checks import SizeLimit
from steadyplan.provenance.sharing.exchange import export
from steadyplan.provenance.versions.commits import new_commit
from steadyplan.provenance.versions.objects import objects_of
from steadyplan.provenance.versions.store import Store

LIMIT = SizeLimit(4)
WORKFLOW = {Path("workflow/Snakefile"): b"rule all:\n"}


def exported(folder, which="latest"):
    export(folder, which, out := folder.with_suffix(".zip"), WORKFLOW, "CC-BY-4.0")
    return out


def members(archive):
    with zipfile.ZipFile(archive) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def rezipped(archive, changes, method=zipfile.ZIP_DEFLATED):
    """A copy with these members replaced or added, or removed if they are None."""
    with zipfile.ZipFile(out := archive.with_name("changed.zip"), "w", method) as zipped:
        for name, content in (members(archive) | changes).items():
            if content is not None:
                zipped.writestr(name, content)
    return out


def resealed(content, **changes):
    document = json.loads(content)
    del document["seal"]
    return sealed(document | changes)


def forged(out, files, names=()):
    """An archive whose id and digests are all in order, whatever the files are."""
    commit = new_commit(objects_of(files)[0], None, "forged", finished=True)
    out.write_bytes(archive_bytes(commit, list(names), files, {}))
    return out


def latest_files(folder):
    return Store(folder).files(Store(folder).find("latest"))


def everything_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
