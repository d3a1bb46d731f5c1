"""Each rule's slice of the config. Slices are minimal, so that a change reruns few jobs."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import PAPER_FIGURE1_CYCLE, Config
from steadyplan.config.paths import RunFolder
from steadyplan.config.scenario import Scenario
from steadyplan.errors import InputError
from steadyplan.pipeline.software import plugin_software, software_behind, solver_version
from steadyplan.policies.base import Policy
from steadyplan.policies.registry import settings_of
from steadyplan.provenance.sources import source_settings

Wildcards = Mapping[str, str]
Slice = dict[str, Any]  # JSON data


class RunSettings:
    """One method for each rule, under the rule's name."""

    def __init__(self, config: Config, project: Path = Path()) -> None:
        self._config, self._project = config, project
        self._folder = RunFolder.named(config.layout)
        self.chosen_policies = cache(lambda name: config.scenarios[name].chosen_policies())
        self._source = cache(self._source_settings)

    def scenario_name(self, wildcards: Wildcards) -> str:
        """A flat layout has one scenario, and no wildcard for it."""
        return wildcards.get("scenario") or next(iter(self._config.scenarios))

    def policy(self, wildcards: Wildcards) -> Policy:
        name, label = self.scenario_name(wildcards), wildcards["policy"]
        if label not in self.chosen_policies(name):
            raise InputError(f"Scenario {name} has no policy '{label}'")
        return self.chosen_policies(name)[label]

    def source(self, name: str) -> Path | None:
        """A scenario's own tables. Their path is from the project's folder, which may not exist."""
        if (tables := self._config.scenarios[name].tables) is None:
            return None
        return (self._project / tables).resolve() if self._project.parts else Path(tables)

    def is_chain(self, wildcards: Wildcards) -> bool:
        """Whether each of a policy's cycles depends on the one before."""
        return self._scenario(wildcards).carry_stock or self.policy(wildcards).uses_earlier_plans

    def tables(self, wildcards: Wildcards) -> Slice:
        return self._source(self.scenario_name(wildcards))

    def windows(self, wildcards: Wildcards) -> Slice:
        policies = self.chosen_policies(self.scenario_name(wildcards)).values()
        learning = {"learn": True} if any(policy.learn for policy in policies) else {}
        return self._scenario(wildcards).cut | learning

    def plan(self, wildcards: Wildcards) -> Slice:
        scenario, policy = self._scenario(wildcards), self.policy(wildcards)
        return {
            "label": wildcards["policy"],
            "in_turn": self.is_chain(wildcards),
            **solve_settings(self._config, scenario, policy),
        }

    def measures(self, wildcards: Wildcards) -> Slice:
        return {"labels": list(self.chosen_policies(self.scenario_name(wildcards)))}

    def table3(self, _: Wildcards) -> Slice:
        if not (name := self._config.table3_scenario):
            raise InputError("Table 3 and Figure 1 need a scenario that runs f1 and f2")
        scenario, as_published = self._config.scenarios[name], Scenario.model_validate({})
        same = {"generate", "horizon", "interval", "carry_stock", "whole_units", "end_backlog"}
        f2 = scenario.label_of("f2")
        return {
            **self._results(name),
            "scenario": name,
            "f1": scenario.label_of("f1"),
            "f2": f2,
            "comparable": scenario.model_dump(include=same) == as_published.model_dump(include=same)
            and self.chosen_policies(name)[f2] == as_published.chosen_policies()["f2"],
        }

    figures = table3

    def figure1_data(self, _: Wildcards) -> Slice:
        paper = self.table3({})
        solving = self.plan({"scenario": paper["scenario"], "policy": paper["f2"]})
        cycle = self._config.figure1 and self._config.figure1.cycle
        return solving | {"folder": paper["folder"], "cycle": cycle}

    def figure1(self, _: Wildcards) -> Slice:
        return {}

    def report(self, _: Wildcards) -> Slice:
        scenarios = {
            name: {
                **self._results(name),
                "horizon": scenario.horizon,
                "policies": described(self.chosen_policies(name)),
            }
            for name, scenario in self._config.scenarios.items()
        }
        paper = self.table3({}) if self._config.table3_scenario else None
        return {**self._provenance(), "scenarios": scenarios, "paper": paper}

    def manifest(self, _: Wildcards) -> Slice:
        return self._provenance("report")

    @property
    def figure_names(self) -> list[str]:
        is_comparable = self._config.table3_scenario and self.table3({})["comparable"]
        return ["heatmaps", "published"] if is_comparable else ["heatmaps"]

    def figure1_cycle(self, last: int) -> int:
        """If a run is too short for the default cycle, use its last one instead of failing."""
        cycle = self._config.figure1.cycle if self._config.figure1 else PAPER_FIGURE1_CYCLE
        if cycle > last and cycle != PAPER_FIGURE1_CYCLE:
            name = self._config.table3_scenario
            raise InputError(
                f"config.yaml: figure1.cycle is {cycle}, and scenario {name} ends at {last}"
            )
        return min(cycle, last)

    def _scenario(self, wildcards: Wildcards) -> Scenario:
        return self._config.scenarios[self.scenario_name(wildcards)]

    def _source_settings(self, name: str) -> Slice:
        scenario = self._config.scenarios[name]
        if not (source := self.source(name)):
            return source_settings(self._config, name)
        located = {"scenarios": {name: scenario.model_copy(update={"tables": str(source)})}}
        found = source_settings(self._config.model_copy(update=located), name)
        return found | {"tables": scenario.tables}

    def _results(self, name: str) -> Slice:
        folder: Path = self._folder.scenario(name).path
        return {
            "folder": folder.as_posix(),
            "carry_stock": self._config.scenarios[name].carry_stock,
        }

    def _provenance(self, *last_steps: str) -> Slice:
        config, steps = self._config, ["tables", "windows", "plan", "measures"]
        if config.table3_scenario:
            steps += ["table3", "figures", *(["figure1_data", "figure1"] if config.figure1 else [])]
        policies = (x for name in config.scenarios for x in self.chosen_policies(name).values())
        return {
            "config": config.model_dump(mode="json", exclude={"study"}),
            "versions": software_behind([*steps, *last_steps], policies),
        }


def solve_settings(config: Config, scenario: Scenario, policy: Policy) -> Slice:
    """Raises if the solver is missing, so that no job starts without it."""
    return {
        "policy": policy.name,
        "policy_settings": settings_of(policy),
        "effort": {"solver": config.solver, "method": config.method, "gap": scenario.gap},
        "time_limit": scenario.time_limit,
        **solver_version(config.solver),
        **({"plugin": plugin} if (plugin := plugin_software(policy.name)) else {}),
    }


def described(policies: Mapping[str, Policy]) -> Slice:
    return {
        label: {"name": policy.name, "settings": settings_of(policy)}
        for label, policy in policies.items()
    }
