"""A YAML file that a user wrote. A line that is wrong, or repeats a key, is named."""

from pathlib import Path
from typing import Any

import yaml
from yaml.constructor import BaseConstructor

from steadyplan.errors import InputError
from steadyplan.files.spelling import quoted


class _UniqueKeys(BaseConstructor):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"the key {quoted(key.value)} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


class TypedLoader(_UniqueKeys, yaml.SafeLoader):
    """Gives numbers, switches and dates their types."""


class TextLoader(_UniqueKeys, yaml.BaseLoader):
    """Keeps every value as text, since a column may be called No or 010."""


def read_yaml(path: Path, loader: type[TypedLoader | TextLoader], advice: str = "") -> Any:
    try:
        return yaml.load(path.read_bytes(), loader)
    except OSError as error:
        raise InputError(f"{path}: could not be read: {error.strerror}") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}. {advice}".rstrip()) from error
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not YAML in UTF-8: {error}") from error
