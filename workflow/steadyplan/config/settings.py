"""The base of every part of `config.yaml`: frozen, and refusing keys that it does not know."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from steadyplan.files.file_names import name_fault
from steadyplan.wording import suggestion


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):  # pydantic would read YAML's `yes` as 1
        raise ValueError("should be a number")
    return value


Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Number = Annotated[float, BeforeValidator(_not_a_switch), Field(allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0, le=1e12)]


def named_folders(given: Any, pattern: str, letters: str, reserved: Iterable[str] = ()) -> Any:
    """A mapping whose keys will name folders, without the entries that are null."""
    if not isinstance(given, dict):
        return given
    taken = set(reserved)
    for name in map(str, given):
        if not re.fullmatch(pattern, name):
            raise ValueError(f"'{name}' must be a name of {letters}")
        if fault := name_fault(name):
            raise ValueError(f"'{name}' can't name a folder: {fault}")
        if name.lower() in taken:
            raise ValueError(f"'{name}' is the name of another folder in results/")
        taken.add(name.lower())
    # Snakemake merges config files, so `paper: null` is the way to drop an entry.
    return {str(name): entry for name, entry in given.items() if entry is not None}


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")
    # Keys that the first release lacked. They are omitted at their defaults, so that stored
    # settings stay the same.
    stored_only_if_used: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields = type(self).model_fields
        unused = [k for k in self.stored_only_if_used if getattr(self, k) == fields[k].default]
        return {key: value for key, value in dump(self).items() if key not in unused}

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'. {suggestion(str(key), cls.model_fields)}")
        return given
