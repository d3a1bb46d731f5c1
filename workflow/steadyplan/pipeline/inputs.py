"""The files that each rule of the main run reads. Paths are from the project's folder."""

from collections.abc import Callable
from pathlib import Path

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RunFolder, ScenarioFolder, lessons_of
from steadyplan.files.seals import read_sealed
from steadyplan.pipeline.settings import RunSettings, Wildcards
from steadyplan.plant.reading.sources import source_files

# Snakemake fails on a chain of hundreds of jobs, so from this cycle on, a job solves ten cycles.
_FIRST_BLOCK = 70
BLOCK_TENS = "|".join(f"{tens:02}" for tens in range(_FIRST_BLOCK // 10, 100))


class RunInputs:
    """Snakemake's input functions. `cut` waits for a scenario's windows, and gives its calendar."""

    def __init__(self, config: Config, settings: RunSettings, cut: Callable[[str], str]) -> None:
        self._config, self._settings, self._cut = config, settings, cut
        self._results = RunFolder.named(config.layout)

    # One scenario

    def own_tables(self, wildcards: Wildcards) -> list[Path]:
        source = self._settings.source(self._settings.scenario_name(wildcards))
        paths = source_files(source) if source else []
        return [path for path in paths if "{" not in str(path)]  # { would start a wildcard

    def calendar(self, wildcards: Wildcards) -> Path:
        self._cut(self._settings.scenario_name(wildcards))
        return self._folder(wildcards).calendar

    def windows(self, wildcards: Wildcards) -> list[Path]:
        return self._windows(wildcards, self._cycles(wildcards))

    def lessons(self, wildcards: Wildcards) -> list[Path]:
        learns = "learn" in self._settings.windows(wildcards)
        return [*map(lessons_of, self.windows(wildcards))] if learns else []

    def plans(self, wildcards: Wildcards) -> list[Path]:
        return self._plan_files(self._settings.scenario_name(wildcards), with_states=False)

    # One cycle of one policy, or a block of ten

    def plan_windows(self, wildcards: Wildcards) -> list[Path]:
        return self._windows(wildcards, self._solved(wildcards))

    def plan_lessons(self, wildcards: Wildcards) -> list[Path]:
        learns = self._settings.policy(wildcards).learn
        return [*map(lessons_of, self.plan_windows(wildcards))] if learns else []

    def state_before(self, wildcards: Wildcards) -> list[Path]:
        before = self._solved(wildcards)[0] - 1
        is_needed = before and self._settings.is_chain(wildcards)
        return [self._folder(wildcards).state(wildcards["policy"], before)] if is_needed else []

    def cluster_group(self, wildcards: Wildcards) -> str | None:
        """Cycles that don't wait for each other can share a cluster job."""
        return None if self._settings.is_chain(wildcards) else "plans"

    # The scenario that Table 3 and Figure 1 are about

    def has_table3(self) -> bool:
        return bool(self._config.table3_scenario) and len(self._cycles(self._compared())) > 1

    def has_figure1(self) -> bool:
        return bool(self._config.figure1) and self.has_table3()

    def compared_measures(self, _: Wildcards) -> list[Path]:
        return self._measures(self._compared()["scenario"])

    def compared_windows(self, _: Wildcards) -> list[Path]:
        return self.windows(self._compared()) if self.has_table3() else []

    def figure1_windows(self, _: Wildcards) -> list[Path]:
        return self._windows(self._compared(), self._figure1_cycles())

    def figure1_lessons(self, _: Wildcards) -> list[Path]:
        learns = self._settings.policy(self._compared()).learn
        return [*map(lessons_of, self.figure1_windows({}))] if learns else []

    def figure1_plans(self, _: Wildcards) -> list[Path]:
        folder, f2 = self._folder(self._compared()), self._compared()["policy"]
        return [file for cycle in self._figure1_cycles() for file in folder.plan_files(f2, cycle)]

    # Every scenario

    def shown_results(self, _: Wildcards) -> list[Path]:
        files = []
        for name in self._config.scenarios:
            folder = self._results.scenario(name)
            files += [*folder.input_files, folder.source_notices, folder.calendar]
            files += self._measures(name)
        return files

    def scenario_results(self, _: Wildcards) -> list[Path]:
        plans = (self._plan_files(name, with_states=True) for name in self._config.scenarios)
        return [*self.shown_results({}), *(file for files in plans for file in files)]

    def settings_before_checkpoint(self, _: Wildcards) -> list[Path]:
        """The manifest lists these too, and they can change while every result stays the same."""
        folders = [self._results.scenario(name).path for name in self._config.scenarios]
        return [at / f".settings/{rule}.json" for rule in ("tables", "windows") for at in folders]

    def _folder(self, wildcards: Wildcards) -> ScenarioFolder:
        return self._results.scenario(self._settings.scenario_name(wildcards))

    def _cycles(self, wildcards: Wildcards) -> range:
        """As many as the config says, or else as many as the tables hold."""
        name = self._settings.scenario_name(wildcards)
        count = self._config.scenarios[name].cycles
        return range(1, 1 + (count or read_sealed(Path(self._cut(name)), 1)["cycles"]))

    def _windows(self, wildcards: Wildcards, cycles: range) -> list[Path]:
        self.calendar(wildcards)
        return [self._folder(wildcards).window(cycle) for cycle in cycles]

    def _solved(self, wildcards: Wildcards) -> range:
        if cycle := wildcards.get("cycle"):
            return range(int(cycle), int(cycle) + 1)
        first = int(wildcards["tens"]) * 10
        if not self._is_in_block(wildcards, first):
            # An input function that raises makes Snakemake fall back on the next rule, plan.
            raise LookupError("These cycles are solved one by one, not as a block of ten.")
        return range(first, first + 10)

    def _is_in_block(self, wildcards: Wildcards, cycle: int) -> bool:
        whole_tens = range(_FIRST_BLOCK, self._cycles(wildcards).stop // 10 * 10)
        return cycle in whole_tens and self._settings.is_chain(wildcards)

    def _plan_files(self, name: str, with_states: bool) -> list[Path]:
        """Each policy's files, cycle by cycle."""
        folder, files = self._results.scenario(name), []
        for policy in self._settings.chosen_policies(name):
            wildcards = {"scenario": name, "policy": policy}
            for cycle in self._cycles(wildcards):
                files += folder.plan_files(policy, cycle)
                if with_states and (cycle % 10 == 9 or not self._is_in_block(wildcards, cycle)):
                    files.append(folder.state(policy, cycle))
        return files

    def _measures(self, name: str) -> list[Path]:
        return self._results.scenario(name).results(self._config.scenarios[name].carry_stock)

    def _compared(self) -> Wildcards:
        paper = self._settings.table3({})
        return {"scenario": paper["scenario"], "policy": paper["f2"]}

    def _figure1_cycles(self) -> range:
        last = self._cycles(self._compared())[-1]
        return range(1, self._settings.figure1_cycle(last) + 1)
