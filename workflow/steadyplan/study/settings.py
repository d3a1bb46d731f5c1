"""The `study:` section of `config.yaml`."""

from typing import Annotated

from pydantic import Field

from steadyplan.settings import Settings, Whole


class Study(Settings):
    replications: Annotated[Whole, Field(ge=2, le=999)] = 10
