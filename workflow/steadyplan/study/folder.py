"""Where a study's results live."""

from dataclasses import dataclass
from pathlib import Path

from steadyplan.layout import STUDY

COMPARISON_TABLES = ("runs", "summary", "comparison")
PAPER_TABLES = ("paper_runs", "paper_spread")


@dataclass(frozen=True)
class StudyFolder:
    """A replication that is given as a string stands for a wildcard."""

    root: Path = STUDY

    def draw(self, cell: str, replication: int | str) -> Path:
        return self.root / "draws" / cell / f"{_numbered(replication)}.json"

    def run(self, cell: str, label: str, replication: int | str) -> Path:
        return self.root / "plans" / cell / label / f"{_numbered(replication)}.csv"

    def run_files(self, cell: str, label: str, replication: int | str) -> list[Path]:
        table = self.run(cell, label, replication)
        return [table, table.with_suffix(".json")]

    def scores(self, replication: int | str) -> Path:
        return self.root / "scores" / f"{_numbered(replication)}.csv"

    def table(self, name: str) -> Path:
        return self.root / f"{name}.csv"

    def tables(self, names: tuple[str, ...]) -> list[Path]:
        return [self.table(name) for name in names]

    @property
    def report(self) -> Path:
        return self.root / "report.html"


def _numbered(replication: int | str) -> str:
    return f"{replication:03}" if isinstance(replication, int) else replication
