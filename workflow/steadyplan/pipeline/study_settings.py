"""Each study rule's slice of the config. Adding a replication or policy changes no other slice."""

from functools import cache, cached_property

from steadyplan.config.config_file import Config
from steadyplan.config.study import Cell, policies_in
from steadyplan.errors import InputError
from steadyplan.pipeline.settings import Slice, Wildcards, described, solve_settings
from steadyplan.pipeline.software import software_behind
from steadyplan.simulation.study.design import (
    baselines,
    draw_settings,
    paper_settings,
    replications,
    scores_settings,
)


class StudySettings:
    """One method for each rule, under the rule's name."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.policies = cache(lambda name: self._cell(name).scenario.chosen_policies())

    @cached_property
    def cells(self) -> list[Cell]:
        return self._config.study.compared_cells()

    @cached_property
    def paper_cells(self) -> list[Cell]:
        return self._config.study.paper_cells()

    def study_draw(self, wildcards: Wildcards) -> Slice:
        return draw_settings(self._cell(wildcards["cell"]), self._config.seed)

    def study_run(self, wildcards: Wildcards) -> Slice:
        cell, label = self._cell(wildcards["cell"]), wildcards["label"]
        if label not in self.policies(cell.name):
            raise InputError(f"The study has no policy '{label}'")
        return solve_settings(self._config, cell.scenario, self.policies(cell.name)[label])

    def study_scores(self, wildcards: Wildcards) -> Slice:
        return scores_settings(self.cells, int(wildcards["replication"]))

    def study_tables(self, _: Wildcards) -> Slice:
        return {"baselines": baselines(*self.cells), "replications": len(replications(self.cells))}

    def study_paper(self, _: Wildcards) -> Slice:
        return paper_settings(self.paper_cells)

    def study_report(self, _: Wildcards) -> Slice:
        return {**self._provenance(), "policies": described(policies_in(self.cells))}

    def manifest(self, _: Wildcards) -> Slice:
        return self._provenance("study_report")

    def _cell(self, name: str) -> Cell:
        for cell in (*self.cells, *self.paper_cells):
            if cell.name == name:
                return cell
        raise InputError(f"The study has no cell '{name}'")

    def _provenance(self, *last_steps: str) -> Slice:
        used = {"format", "seed", "solver", "method", "study"}
        steps = ["study_draw", "study_run", "study_scores", "study_tables"]
        steps += ["study_paper"] if self.paper_cells else []
        return {
            "config": self._config.model_dump(mode="json", include=used),
            "versions": software_behind([*steps, *last_steps], policies_in(self.cells).values()),
        }
