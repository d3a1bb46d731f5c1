"""Check results against their manifest, and recompute every number in them."""

import contextlib
from pathlib import Path

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import CONFIG, MANIFEST, RECORDS, RESULTS, RunFolder
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import file_digest
from steadyplan.provenance.audit.recompute import recompute
from steadyplan.provenance.audit.resolve import resolve
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.manifest import Manifest, manifests_in
from steadyplan.provenance.sources import changed_sources, project_of
from steadyplan.provenance.versions.run_config import differing_keys
from steadyplan.provenance.versions.store import Store
from steadyplan.wording import counted, listed


def audit(folder: Path, solve_again: bool = False) -> Verdict:
    verdict = Verdict()
    for path in required_manifests(folder):
        with verdict.noting_errors():
            _audit_manifest(path, verdict, solve_again)
    with verdict.noting_errors():
        _audit_store(Store(folder), verdict)
    return verdict


def required_manifests(folder: Path) -> list[Path]:
    for root in (folder / RESULTS, folder):
        if (root / RECORDS).is_dir() and not (root / MANIFEST).is_file():
            raise SteadyplanError(f"{root / MANIFEST}: is missing. Run the workflow to its end.")
    if manifests := manifests_in(folder):
        return manifests
    raise InputError(
        f"{folder.resolve()} holds no results. Run the workflow first, or name the folder of a "
        "project or a backtest."
    )


def _audit_manifest(path: Path, verdict: Verdict, solve_again: bool) -> None:
    manifest, root = Manifest.read(path), path.parent
    config = parse_config(manifest.config, where=str(path))
    if not _files_match(manifest, root, verdict):
        return  # what follows from a changed file would only repeat the news
    verdict.notices += [
        f"{root / name}: was edited by hand, and is no longer what the seed or the source gives. "
        "These results are a what-if."
        for name in manifest.edited_inputs
    ]
    if "study" in manifest.config:
        from steadyplan.provenance.audit.study import audit_study  # scipy, which is slow to import

        audit_study(config, root, verdict, solve_again)
        return
    layout = RunFolder(root, flat=config.layout == "flat")
    runs = recompute(config, layout, manifest, verdict)
    with contextlib.suppress(SteadyplanError):  # the results stand without the records or config
        verdict.notices += changed_sources(config, layout).values()
        if keys := differing_keys(project_of(layout) / CONFIG, manifest.config):
            verdict.notices.append(
                f"These results were made with another {listed(keys)} than {CONFIG} has. They were "
                "checked against the settings in their manifest."
            )
    if solve_again and not verdict.faults:
        resolve(config, layout, runs, verdict)


def _audit_store(store: Store, verdict: Verdict) -> None:
    versions, faults = store.verify()
    verdict.faults += faults
    if versions and not faults:
        verdict.confirmed.append(f"{store.path} is sound, with {counted(versions, 'version')}")


def _files_match(manifest: Manifest, root: Path, verdict: Verdict) -> bool:
    faults = []
    for name, artifact in manifest.artifacts.items():
        if not (root / name).is_file():
            faults.append(f"{root / name}: is missing")
        elif file_digest(root / name) != artifact["sha256"]:
            faults.append(f"{root / name}: is not the file that the manifest lists")
    listed = {root / name for name in manifest.artifacts}
    for folder in sorted({path.parent for path in listed if path.name.startswith("cycle-")}):
        strays = sorted(set(folder.glob("cycle-*")) - listed)
        faults += [f"{stray}: is not in the manifest" for stray in strays]
    verdict.faults += faults
    if not faults:
        verdict.confirmed.append(f"{len(listed)} files match {root / MANIFEST}")
    return not faults
