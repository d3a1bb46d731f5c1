"""Give a version a name, or take a name away."""

from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.provenance.locking import lock_versions
from steadyplan.provenance.versions.commits import Version
from steadyplan.provenance.versions.names import fault_in_name
from steadyplan.provenance.versions.store import Store


def tag(folder: Path, name: str, which: str) -> Version:
    """A name is never moved. Names that differ only in case are the same name."""
    store = Store(folder)
    store.require_versions()
    if fault := fault_in_name(name):
        raise InputError(f"A version can't be called {name!r}: {fault}.")
    with lock_versions(folder):
        version, holder = store.find(which), store.named(name)
        if holder and holder.full_id != version.full_id:
            raise InputError(
                f"{name} is already the name of version {holder.id}. Choose another name, or "
                f"first remove that one with `steadyplan tag --delete {name}`."
            )
        if not holder:
            if others := store.with_id(name):
                raise InputError(
                    f"A version can't be called {name!r}: that is the start of the id "
                    f"{others[0].id}. The name comes first: `steadyplan tag NAME [VERSION]`."
                )
            store.set_name(name, version.commit)
        return version


def untag(folder: Path, name: str) -> None:
    store = Store(folder)
    store.require_versions()
    with lock_versions(folder):
        if not (stored := store.spelling_of(name)):
            raise InputError(f"No version is called {name!r}. See `steadyplan history`.")
        store.remove_name(stored)
