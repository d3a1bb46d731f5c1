"""The files that a plugin consists of. An editable install lists none, so we follow its imports."""

import ast
from collections.abc import Iterator
from importlib.metadata import EntryPoint
from importlib.util import find_spec
from pathlib import Path


def plugin_files(entry: EntryPoint) -> set[Path]:
    """All of its top-level package or module, and of those of its own that it imports."""
    first = entry.module.partition(".")[0]
    listed = {file.parts[0].removesuffix(".py") for file in (entry.dist and entry.dist.files) or ()}
    # Where it is installed among other packages, only those that it lists are its own.
    own = listed if first in listed else {x.stem for x in _sources(first)[0].parent.iterdir()}
    files, names = set[Path](), [first]
    for name in names:
        for path in (file for source in _sources(name) for file in _files_in(source)):
            files.add(path)
            names += sorted(own.intersection(_imported(path)).difference(names, ["steadyplan"]))
    return files


def _sources(name: str) -> list[Path]:
    """A top-level package's folders, or a module's file."""
    if not (spec := find_spec(name)):
        return []
    return list(map(Path, spec.submodule_search_locations or [spec.origin or ""]))


def _files_in(source: Path) -> Iterator[Path]:
    """Without what Python and editors leave beside the code."""
    for path in source.rglob("*") if source.is_dir() else [source]:
        parts = path.relative_to(source).parts
        if path.is_file() and not any(x.startswith(".") or x == "__pycache__" for x in parts):
            yield path


def _imported(path: Path) -> Iterator[str]:
    """The top-level names."""
    try:
        tree = ast.parse(path.read_bytes() if path.suffix == ".py" else "")
    except SyntaxError:  # then nothing can import it
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
