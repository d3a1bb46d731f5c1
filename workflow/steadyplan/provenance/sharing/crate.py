"""ro-crate-metadata.json: a version, described as a Workflow Run RO-Crate.

Only `export` imports this module. An archive's metadata is never interpreted.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from steadyplan import __version__
from steadyplan.config.paths import CONFIG, MANIFEST, RECORDS, ROOTS, SETTINGS, STUDY, root_of
from steadyplan.files.seals import digest
from steadyplan.provenance.versions.commits import Version
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.provenance.versions.reading import sealed_of

_PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.5": "Process Run Crate",
    "https://w3id.org/ro/wfrun/workflow/0.5": "Workflow Run Crate",
    "https://w3id.org/workflowhub/workflow-ro-crate/1.0": "Workflow RO-Crate",
}
_TERMS = "https://w3id.org/ro/terms/workflow-run/context"
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".md": "text/markdown",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".py": "text/x-python",
    ".record": "application/json",
    ".tex": "application/x-tex",
    ".yaml": "application/yaml",
}


def crate_metadata(
    version: Version,
    names: Sequence[str],
    files: Files,
    workflow: Files,
    index: Path,
    licence: str,
) -> bytes:
    """`workflow` has the Snakefile first. `index` is written later, so it gets no digest here."""
    crate = ROCrate(version="1.1")  # the one that the run profiles build on
    crate.metadata.extra_contexts.append(_TERMS)
    crate.name = f"steadyplan results: {', '.join(names) or version.id}"
    crate.description, crate.datePublished, crate.license = version.summary, version.time, licence
    crate.root_dataset["identifier"] = version.full_id.decode()
    crate.root_dataset["conformsTo"] = [
        _add(crate, url, "CreativeWork", name=name, version=url.rpartition("/")[2])
        for url, name in _PROFILES.items()
    ]
    main = _add_workflow(crate, workflow)
    entities = {p: crate.add_file(dest_path=p, properties=_facts(p, files[p])) for p in files}
    about = {"name": "The version's id, names and digests", "encodingFormat": "application/json"}
    crate.add_file(dest_path=index, properties=about)
    for root in (root for root in reversed(ROOTS) if root / MANIFEST in files):
        run = _add_run(crate, main, root, sealed_of(files, root / MANIFEST), entities, version)
        crate.root_dataset.append_to("mentions", run, compact=True)
    return json.dumps(crate.metadata.generate(), indent=1, ensure_ascii=False).encode()


def _add_workflow(crate: ROCrate, files: Files) -> Any:
    snakefile, *parts = files
    about = {
        "name": "steadyplan",
        "version": __version__,
        "description": "The workflow of the installation that exported this crate. It needs the "
        "steadyplan package. Each run lists the digests of the code that it ran.",
    }
    properties = _facts(snakefile, files[snakefile]) | about
    main = crate.add_workflow(
        dest_path=snakefile, main=True, lang="snakemake", properties=properties
    )
    main["hasPart"] = [crate.add_file(dest_path=p, properties=_facts(p, files[p])) for p in parts]
    for side, name, what in (
        ("input", "config", "The settings"),
        ("input", "tables", "The cleaned input tables"),
        ("output", "results", "The plans, tables, figures, report and manifest"),
    ):
        parameter = crate.add_formal_parameter(
            name=name, additionalType="File", identifier=f"#{name}", description=what
        )
        parameter["multipleValues"] = name != "config"
        main.append_to(side, parameter, compact=True)
    return main


def _add_run(
    crate: ROCrate,
    workflow: Any,
    root: Path,
    manifest: dict[str, Any],
    entities: Mapping[Path, Any],
    version: Version,
) -> Any:
    key = "study" if root == STUDY else "run"
    own = [p for p in entities if root_of(p) == root and not {RECORDS, SETTINGS} & {*p.parts}]
    roles = {path: "tables" if path.parent.name == "input" else "results" for path in own}
    roles[CONFIG] = "config"
    for path, role in roles.items():
        entities[path]["exampleOfWork"] = crate.get(f"#{role}")
    software = [
        _add(crate, f"#{key}-software-{number}", "SoftwareApplication", name=name, version=found)
        for number, (name, found) in enumerate(manifest["versions"].items(), 1)
    ]
    workflow.append_to("softwareRequirements", software)
    said = f"Seed {manifest['config'].get('seed')}."
    if git := manifest.get("git"):
        changes = "a clean tree" if git.get("clean") else "uncommitted changes"
        said += f" The project was at git commit {git.get('commit')}, with {changes}."
    return crate.add_action(
        workflow,
        identifier=f"#{key}-{version.id}",
        object=[entities[path] for path, role in roles.items() if role != "results"],
        result=[entities[path] for path, role in roles.items() if role == "results"],
        properties={
            "name": f"The {key} of version {version.id}",
            "description": said,
            "endTime": version.time.isoformat(),
            "actionStatus": "http://schema.org/CompletedActionStatus",
        },
    )


def _add(crate: ROCrate, identifier: str, kind: str, **properties: str) -> Any:
    return crate.add(ContextEntity(crate, identifier, properties={"@type": kind, **properties}))


def _facts(path: Path, content: bytes) -> dict[str, str]:
    return {
        "name": path.name,
        "encodingFormat": _MEDIA_TYPES.get(path.suffix, "text/plain"),
        "contentSize": str(len(content)),
        "sha256": digest(content),
    }
