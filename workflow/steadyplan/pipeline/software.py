"""What a step runs on. Snakemake does not see an edit to an imported module, so we digest them."""

import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from steadyplan.files.seals import digest, file_digest
from steadyplan.pipeline.location import PACKAGE, script

# The packages that can change a result, by the name that they are imported under.
_PACKAGES = (
    *("highspy", "jinja2", "matplotlib", "numpy", "pandas"),
    *("pandera", "pulp", "scipy", "seaborn"),
)
# A pattern and not `ast`, which would add a second to every start. ruff keeps imports this plain.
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
    code = digest("".join(sorted(map(_digest, files))).encode())
    return {"code": code, **{name: package_version(name) for name in sorted(packages)}}


@cache
def package_version(name: str) -> str:
    return version(name)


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


_digest = cache(file_digest)
