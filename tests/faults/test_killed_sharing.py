"""An import or a pull that is killed leaves the store whole, and the same command finishes it."""

import itertools
import shutil
from functools import partial

import pytest

from steadyplan.provenance.sharing.exchange import import_archive, pull, push
from steadyplan.provenance.versions.store import Store
from steadyplan.provenance.versions.tagging import tag
from tests.faults.processes import killed_at
from tests.provenance.sharing.archives import LIMIT, exported, latest_files
from tests.provenance.versions.folders import record


@pytest.mark.parametrize(("way", "own"), [("import", 1), ("pull", 0)])
def test_a_kill_at_any_step_leaves_the_store_whole(tmp_path, way, own):
    author, start, folder = tmp_path / "author", tmp_path / "start", tmp_path / "killed"
    record(author, {"a.csv": "theirs"})
    tag(author, "paper", "latest")
    start.mkdir()
    mine = [record(start, {"a.csv": "mine"}) for _ in range(own)]
    (remote := tmp_path / "remote").mkdir()
    push(author, str(remote))
    work = partial(pull, folder, str(remote), LIMIT)
    if way == "import":
        work = partial(import_archive, folder, exported(author), LIMIT)
    for moment in itertools.count(1, 2):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(start, folder)
        if not killed_at(moment, work):
            break
        assert Store(folder).verify() in ((own, []), (own + 1, []))
        work()
        store = Store(folder)
        assert store.files(store.find("paper")) == latest_files(author)
        assert (store.verify(), list(store.versions())[:own]) == ((own + 1, []), mine)
    assert moment > 20
