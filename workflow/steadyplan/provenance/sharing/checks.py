"""What a version from elsewhere may hold. One that passes is safe to restore, audit and run.

The same checks are made before a version is exported or pushed.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml
from pydantic import TypeAdapter

from steadyplan.config.paths import CONFIG, MANIFEST, ROOTS, root_of
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import unsealed
from steadyplan.provenance import manifest, records
from steadyplan.provenance.result_paths import as_any_system_reads, belongs_in_a_version, is_result
from steadyplan.provenance.versions.names import fault_in_name

MAX_FILES = 200_000  # in one version
MAX_VERSIONS = 10_000  # in one pull, and as many names
MAX_INDEX_BYTES = 200 * 10**6  # a file that lists others, such as a manifest
MAX_YAML_BYTES = 10**6
MAX_DEPTH = 10

_MAX_YAML_VALUES = 100_000
_SUFFIXES = (".csv", ".json", ".record", ".html", ".md", ".tex", ".png", ".pdf")
_OPTIONS = "tables.yaml"
_MANIFESTS = [root / MANIFEST for root in ROOTS]
_RECORD, _MANIFEST = TypeAdapter(records.Record), TypeAdapter(manifest.Manifest)


class RefusedError(SteadyplanError):
    """An archive or a remote is damaged or too large, or holds what no run writes."""


@dataclass(frozen=True)
class SizeLimit:
    gigabytes: float

    def require(self, size: int, what: str) -> None:
        if size > self.gigabytes * 1e9:
            raise RefusedError(
                f"{what} is larger than the limit of {self.gigabytes:g} GB. If you trust it, raise "
                "the limit with --max-size GB."
            )


def require_few_files(count: int, what: str) -> None:
    if count > MAX_FILES:
        raise RefusedError(f"{what} has more than {MAX_FILES:,} files, which is the limit.")


def check_names(names: Collection[str]) -> None:
    if len(names) > MAX_VERSIONS:
        raise RefusedError(f"it has more than {MAX_VERSIONS:,} names.")
    for name in filter(fault_in_name, names):
        raise RefusedError(f"a version can't be called {name!r}: {fault_in_name(name)}.")


def check_path(path: Path, size: int) -> None:
    is_yaml = path == CONFIG or path.match(f"input/{_OPTIONS}")
    is_data = is_yaml or path.suffix in _SUFFIXES
    if not (is_data and belongs_in_a_version(path)) or len(path.parts) > MAX_DEPTH:
        raise RefusedError(f"{path.as_posix()!r} is not a result file.")
    most = MAX_YAML_BYTES if is_yaml else MAX_INDEX_BYTES
    if is_interpreted(path) and size > most:
        raise RefusedError(f"{path} is larger than the limit of {most // 10**6} MB for its kind.")


def check_distinct(paths: list[Path]) -> None:
    """No path may be another's on any system, or be both a file and a folder."""
    seen = {as_any_system_reads(folder) for folder in {f for p in paths for f in p.parents}}
    for path in paths:
        if (place := as_any_system_reads(path)) in seen:
            raise RefusedError(f"{path.as_posix()!r} is there twice, or under two spellings.")
        seen.add(place)


def is_interpreted(path: Path) -> bool:
    """Whether the file tells a later command what to do, so that `check_content` must see it."""
    return path.suffix in (".yaml", ".record") or path in _MANIFESTS


def check_content(path: Path, content: bytes, finished: bool) -> None:
    """A version that a restore saved may hold broken files, which no command acts on."""
    try:
        if path.suffix == ".yaml":
            _check_yaml(path, content)
        elif is_interpreted(path):
            for named in _paths_named(path, content):
                if not is_result(named) or root_of(named) != root_of(path):
                    raise RefusedError(f"{path} lists {str(named)!r}, which is not a result file.")
    except RefusedError:
        raise
    except (SteadyplanError, yaml.YAMLError) as error:
        if finished:
            why = error if isinstance(error, SteadyplanError) else f"{path}: is not YAML"
            raise RefusedError(str(why)) from error
    except (ValueError, KeyError, RecursionError) as error:
        raise RefusedError(f"{path} is not laid out as steadyplan writes it.") from error


def _paths_named(path: Path, content: bytes) -> list[Path]:
    if path.suffix == ".record":
        record = _RECORD.validate_python(unsealed(content, path, records.FORMAT))
        return [*record.inputs, *record.outputs]
    found = _MANIFEST.validate_python(unsealed(content, path, manifest.FORMAT))
    if not all(isinstance(artifact["sha256"], str) for artifact in found.artifacts.values()):
        raise ValueError("an artifact has no digest")
    return [path.parent / name for name in (*found.artifacts, *found.edited_inputs)]


def _check_yaml(path: Path, content: bytes) -> None:
    """Look at the nodes, without making Python objects of them."""
    # With the first key, Snakemake runs a config's values as Python. The second names another file.
    forbidden = "__use_yte__" if path == CONFIG else "file"
    for count, node in enumerate(_nodes(yaml.compose(content, yaml.SafeLoader))):
        if count > _MAX_YAML_VALUES:
            raise RefusedError(f"{path} expands to more than {_MAX_YAML_VALUES:,} values.")
        if node.tag.startswith("tag:yaml.org,2002:python"):
            raise RefusedError(f"{path} has a YAML tag that makes a Python object.")
        if node.value == forbidden:
            raise RefusedError(f"{path} has the key `{forbidden}`, which is not safe to share.")


def _nodes(root: yaml.Node | None) -> Iterator[yaml.Node]:
    """Every node, as often as aliases repeat it."""
    waiting = [root] if root else []
    yield from waiting
    while waiting:
        node = waiting.pop()
        if isinstance(node, yaml.CollectionNode):
            is_mapping = isinstance(node, yaml.MappingNode)
            inside = [part for pair in node.value for part in pair] if is_mapping else node.value
            yield from inside
            waiting += inside
