"""The code and packages that a step uses. Snakemake misses edits to modules, so we digest them."""

import re
import subprocess
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

from steadyplan import __version__
from steadyplan.files.seals import digest, file_digest
from steadyplan.pipeline.location import PACKAGE, script
from steadyplan.pipeline.plugin_files import plugin_files
from steadyplan.policies.base import Policy
from steadyplan.policies.plugins import registered
from steadyplan.policies.registry import POLICIES
from steadyplan.solving.effort import Solver

# The packages that can change a result, by the name that they are imported under.
_PACKAGES = (
    *("highspy", "jinja2", "matplotlib", "numba", "numpy", "pandas"),
    *("pandera", "pulp", "scipy", "seaborn"),
)
# A regular expression, because `ast` would add a second to every start. ruff keeps imports simple.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)


@cache
def software_of(step: str) -> dict[str, str]:
    files, packages, waiting = set(), set(), [script(step)]
    while waiting:
        if (path := waiting.pop()) not in files:
            files.add(path)
            modules, third_party = _imports(path)
            waiting += modules
            packages |= third_party
    for folder in {path.parent for path in files} - {PACKAGE, script(step).parent}:
        files.update(_data_files(folder))
    return {"code": _digest_of_all(files), **{name: _version(name) for name in sorted(packages)}}


def software_behind(steps: Sequence[str], policies: Iterable[Policy] = ()) -> dict[str, str]:
    """The versions of steadyplan, of the steps' code and packages, and of any plugins."""
    code = {f"code: {step}": software_of(step)["code"] for step in steps}
    packages = {name: found for step in steps for name, found in software_of(step).items()}
    packages["snakemake"] = _version("snakemake")
    del packages["code"]
    for policy in policies:
        code |= plugin_software(policy.name)
    return {"steadyplan": __version__, **dict(sorted(packages.items())), **code}


@cache
def plugin_software(name: str) -> dict[str, str]:
    """A plugin's version and the digest of its code. It is empty for a policy of our own."""
    if name in POLICIES:
        return {}
    (entry,) = registered()[name]
    package = {entry.dist.name: entry.dist.version} if entry.dist else {}
    return {**package, f"code: policy {name}": _digest_of_all(plugin_files(entry))}


@cache
def solver_version(solver: Solver) -> dict[str, str]:
    """The version of a solver that is not a Python package. Raises if it is missing."""
    if solver == "highs":
        return {}
    from steadyplan.solving.backends.external import require

    require(solver)
    if solver == "cbc":
        return {}  # it comes with PuLP
    said = subprocess.run(["glpsol", "--version"], capture_output=True, text=True, check=False)
    return {"solver_version": said.stdout.partition("\n")[0]}


def _digest_of_all(files: Iterable[Path]) -> str:
    return digest("".join(sorted(map(_digest, files))).encode())


@cache
def _imports(path: Path) -> tuple[list[Path], set[str]]:
    """The package's files that a file imports, even inside a function, and its other packages."""
    names = set()
    for source, imported, plain in _IMPORT.findall(path.read_text(encoding="utf-8")):
        names.add(source or plain)
        names.update(f"{source}.{name}" for name in re.findall(r"\w+", imported))
    ours = [PACKAGE.joinpath(*n.split(".")[1:]) for n in names if n.startswith("steadyplan.")]
    candidates = [file for stem in ours for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    others = {name.partition(".")[0] for name in names}
    return [file for file in candidates if file.is_file()], others.intersection(_PACKAGES)


@cache
def _data_files(folder: Path) -> list[Path]:
    """Templates and tables that modules read from beside them."""
    return [path for kind in ("html", "j2", "css", "csv") for path in folder.rglob(f"*.{kind}")]


_digest, _version = cache(file_digest), cache(version)
