"""Check results against their manifest, and recompute every number in them."""

import contextlib
from pathlib import Path

from steadyplan.config.paths import CONFIG
from steadyplan.errors import SteadyplanError, noting
from steadyplan.files.seals import file_digest
from steadyplan.provenance.audit.recompute import recompute
from steadyplan.provenance.audit.resolve import confirm_plans, confirm_tables
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.finished_run import FinishedRun, manifests_in
from steadyplan.provenance.sources import changed_sources
from steadyplan.provenance.versions.run_config import differing_keys
from steadyplan.provenance.versions.store import Store
from steadyplan.wording import counted, listed


def audit(folder: Path, solve_again: bool = False) -> Verdict:
    verdict = Verdict()
    for path in manifests_in(folder):
        with noting(SteadyplanError, verdict.faults):
            _audit_run(FinishedRun(path), verdict, solve_again)
    with noting(SteadyplanError, verdict.faults):
        store = Store(folder)
        versions, faults = store.verify()
        verdict.faults += faults
        if versions and not faults:
            verdict.confirmed.append(f"{store.path} is sound, with {counted(versions, 'version')}")
    return verdict


def _audit_run(run: FinishedRun, verdict: Verdict, solve_again: bool) -> None:
    if faults := _file_faults(run.digests):
        verdict.faults += faults
        return  # further checks would only report the same change again
    verdict.confirmed.append(f"{len(run.digests)} files match {run.folder.manifest}")
    verdict.notices += [
        f"{path}: was edited by hand, and is no longer what the seed or the source gives. These "
        "results come from the edited table."
        for path in run.edited_inputs
    ]
    if "study" in run.manifest.config:
        from steadyplan.provenance.audit.study import audit_study  # scipy, which is slow to import

        audit_study(run, verdict, solve_again)
        return
    replays = {name: recompute(run, name, verdict) for name in run.config.scenarios}
    with contextlib.suppress(SteadyplanError):  # these checks are optional
        verdict.notices += changed_sources(run)
        if keys := differing_keys(run.project / CONFIG, run.manifest.config):
            verdict.notices.append(
                f"These results were made with a different {listed(keys)} from {CONFIG}. They were "
                "checked against the settings in their manifest."
            )
    if solve_again and not verdict.faults:
        for name, plans in replays.items():
            with noting(SteadyplanError, verdict.faults):
                confirm_tables(run, name, verdict)
            confirm_plans(name, plans, verdict)


def _file_faults(digests: dict[Path, str]) -> list[str]:
    faults = []
    for path, digest in digests.items():
        if not path.is_file():
            faults.append(f"{path}: is missing")
        elif file_digest(path) != digest:
            faults.append(f"{path}: is not the file that the manifest lists")
    for folder in sorted({path.parent for path in digests if path.name.startswith("cycle-")}):
        unlisted = sorted(set(folder.glob("cycle-*")) - digests.keys())
        faults += [f"{path}: is not in the manifest" for path in unlisted]
    return faults
