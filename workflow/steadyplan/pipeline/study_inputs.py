"""The files that each rule of the study reads. Paths are from the project's folder."""

from collections.abc import Iterable
from pathlib import Path

from steadyplan.config.paths import COMPARISON_TABLES, PAPER_TABLES, StudyFolder, lessons_of
from steadyplan.config.study import Cell
from steadyplan.pipeline.settings import Wildcards
from steadyplan.pipeline.study_settings import StudySettings
from steadyplan.simulation.study.design import replications


class StudyInputs:
    """Snakemake's input functions."""

    def __init__(self, settings: StudySettings) -> None:
        self._settings, self._folder = settings, StudyFolder()

    def runs_of_replication(self, wildcards: Wildcards) -> list[Path]:
        replication = int(wildcards["replication"])
        cells = [cell for cell in self._settings.cells if replication in cell.replications]
        return [file for cell in cells for file in self._drawn_and_solved(cell, replication)]

    def paper_runs(self, _: Wildcards) -> list[Path]:
        return self._runs(self._settings.paper_cells)

    def example_runs(self, _: Wildcards) -> list[Path]:
        return self._drawn_and_solved(self._settings.cells[0], 1)

    def scores(self, _: Wildcards) -> list[Path]:
        return list(map(self._folder.scores, replications(self._settings.cells)))

    def level_scores(self, _: Wildcards) -> list[Path]:
        return list(map(self._folder.level_scores, replications(self._settings.cells)))

    def tables(self, _: Wildcards) -> list[Path]:
        paper = PAPER_TABLES if self._settings.paper_cells else ()
        return self._folder.tables((*COMPARISON_TABLES, *paper))

    def results(self, _: Wildcards) -> list[Path]:
        runs = self._runs([*self._settings.cells, *self._settings.paper_cells])
        pairs = zip(self.scores({}), self.level_scores({}), strict=True)
        scores = [file for pair in pairs for file in pair]
        return [*runs, *scores, *self.tables({}), self._folder.report]

    def _runs(self, cells: Iterable[Cell]) -> list[Path]:
        return [f for c in cells for n in c.replications for f in self._drawn_and_solved(c, n)]

    def _drawn_and_solved(self, cell: Cell, replication: int) -> list[Path]:
        folder, labels = self._folder, self._settings.policies(cell.name)
        files = [f for label in labels for f in folder.run_files(cell.name, label, replication)]
        draw = folder.draw(cell.name, replication)
        return [draw, lessons_of(draw), *files]
