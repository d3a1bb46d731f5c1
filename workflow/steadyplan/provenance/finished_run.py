"""The results of a finished run, as their manifest describes them."""

from pathlib import Path

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import MANIFEST, RECORDS, RESULTS, STUDY, RunFolder
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.versions.store import REPOSITORY


class FinishedRun:
    def __init__(self, manifest: Path) -> None:
        self.manifest = Manifest.read(manifest)
        self.config = parse_config(self.manifest.config, where=str(manifest))
        root, flat = manifest.parent, self.config.layout == "flat"
        self.folder = RunFolder(root, flat)
        # The folder that holds config.yaml, and that `tables:` is a path from.
        self.project = root if flat else root.resolve().parent
        artifacts = self.manifest.artifacts.items()
        self.digests: dict[Path, str] = {root / name: each["sha256"] for name, each in artifacts}
        self.edited_inputs = [root / name for name in self.manifest.edited_inputs]


def manifests_in(folder: Path) -> list[Path]:
    """The manifests of a project folder, of its results/, or of a backtest's folder."""
    for root in (folder / RESULTS, folder):
        if (root / RECORDS).is_dir() and not (root / MANIFEST).is_file():
            raise SteadyplanError(f"{root / MANIFEST}: is missing. Run the workflow to its end.")
    places = (folder / RESULTS, folder / STUDY, folder, folder / STUDY.name)
    if manifests := [place / MANIFEST for place in places if (place / MANIFEST).is_file()]:
        return manifests
    if (folder / REPOSITORY).is_dir():
        raise InputError(
            f"{folder.resolve()} holds versions, but no results. Run `steadyplan restore latest` "
            "there first, or choose another version from `steadyplan history`."
        )
    raise InputError(
        f"{folder.resolve()} holds no results. Run the workflow first, or name the folder of a "
        "project or a backtest."
    )
