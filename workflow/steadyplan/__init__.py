"""Master production schedules that change little from week to week."""

from typing import TYPE_CHECKING

from steadyplan.errors import InputError, SolverError, SteadyplanError

if TYPE_CHECKING:
    from steadyplan.api import Options, Plan, measure, options, plan

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Options",
    "Plan",
    "SolverError",
    "SteadyplanError",
    "measure",
    "options",
    "plan",
    "snakefile",
]


def snakefile() -> str:
    """The path of the workflow, for a `module` in another Snakefile."""
    from steadyplan.pipeline.location import WORKFLOW

    return str(WORKFLOW / "Snakefile")


if not TYPE_CHECKING:  # otherwise a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        """Every solve job imports this package, so load pandas only when the API is used."""
        if name not in __all__:
            raise AttributeError(f"module 'steadyplan' has no attribute '{name}'")
        from steadyplan import api

        return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
