"""Where every result lives."""

from dataclasses import dataclass
from pathlib import Path

from steadyplan.files.file_names import name_fault

CONFIG = Path("config.yaml")
RESULTS = Path("results")
STUDY = RESULTS / "study"
PRIVATE = Path(".steadyplan")  # versions, and the lock on a folder
MANIFEST = "manifest.json"
RECORDS = ".records"
SETTINGS = ".settings"
# Each has its own manifest, and finishes independently. The last is a backtest's.
ROOTS = (STUDY, RESULTS, Path())
# What a run shares with its jobs. The next run or restore that locks the folder clears it.
RUN = Path(".snakemake/steadyplan")
RUN_NOTE, RUN_REFUSED = RUN / "run.json", RUN / "refused"
PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK = "plan.csv", "plan.json", "plan.xlsx"  # a planner's folder
PLAN_ACTIONS = "actions.csv"
ADVICE_JSON, ADVICE_PAGE = "advice.json", "advice.html"  # beside a backtest's results

INPUT_FILES = (
    *("forecast.csv", "items.csv", "costs.csv", "capacity.csv", "usage.csv"),
    *("actuals.csv", "receipts.csv", "stock.csv", "tables.yaml"),
    *("orders.csv", "firm.csv", "targets.csv", "days_off.csv", "bom.csv"),
    *("routes.csv", "changeovers.csv", "current_setup.csv"),
)

_NEVER_OURS = (RESULTS / "reference", PRIVATE, Path(".git"))


def root_of(path: Path) -> Path:
    return next(root for root in ROOTS if path.is_relative_to(root))


def record_of(output: Path) -> Path:
    """The record of the job whose first output this is, from the project's folder."""
    return RunFolder(root_of(output)).record(output)


def may_be_ours(path: Path) -> bool:
    """A folder may be someone else's, so the paths in its records and store are not trusted."""
    inside = not path.anchor and ".." not in path.parts and not any(map(name_fault, path.parts))
    return inside and not any(map(path.is_relative_to, _NEVER_OURS))


def lessons_of(windows: Path) -> Path:
    """A separate file, so that a change in it does not rerun the policies that don't learn."""
    return windows.with_suffix(".lessons.json")


def cycle_name(cycle: int) -> str:
    return f"cycle-{cycle:03}"


@dataclass(frozen=True)
class ScenarioFolder:
    path: Path

    @property
    def input(self) -> Path:
        return self.path / "input"

    @property
    def input_files(self) -> list[Path]:
        return [self.input / name for name in INPUT_FILES]

    @property
    def source_notices(self) -> Path:
        return self.path / "notices.json"

    @property
    def calendar(self) -> Path:
        return self.path / "windows" / "calendar.json"

    def window(self, cycle: int) -> Path:
        return self.path / "windows" / f"{cycle_name(cycle)}.json"

    def plan(self, label: str, cycle: int) -> Path:
        return self.path / "plans" / label / f"{cycle_name(cycle)}.csv"

    def plan_files(self, label: str, cycle: int) -> list[Path]:
        return [self.plan(label, cycle), self.plan(label, cycle).with_suffix(".json")]

    def state(self, label: str, cycle: int) -> Path:
        """The state that this cycle passes to the next."""
        return self.path / "states" / label / f"{cycle_name(cycle)}.json"

    def result(self, table: str) -> Path:
        return self.path / f"{table}.csv"

    def results(self, carry_stock: bool) -> list[Path]:
        tables = ["metrics", "summary", "cycles", "plans", "load", "levels", "runs"]
        return [self.result(table) for table in tables + ["realised"] * carry_stock]


@dataclass(frozen=True)
class RunFolder:
    """The files under one manifest. A flat layout is one scenario with no folder of its own."""

    root: Path
    flat: bool = False

    @classmethod
    def named(cls, name: str) -> "RunFolder":
        return cls(Path(), flat=True) if name == "flat" else cls(RESULTS)

    def scenario(self, name: str) -> ScenarioFolder:
        return ScenarioFolder(self.root if self.flat else self.root / name)

    def files(self, stem: str, *suffixes: str) -> list[Path]:
        return [self.root / f"{stem}.{suffix}" for suffix in suffixes]

    @property
    def table3(self) -> Path:
        return self.root / "table3.csv"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def manifest(self) -> Path:
        return self.root / MANIFEST

    @property
    def receipt(self) -> Path:
        """Marks that a version was saved. It is not a result, so versions don't include it."""
        return PRIVATE / "receipts" / f"{self.root.name or 'backtest'}.txt"

    def record(self, output: Path) -> Path:
        """The record of the job whose first output this is."""
        return self.root / RECORDS / f"{output.relative_to(self.root)}.record"


COMPARISON_TABLES = ("runs", "summary", "comparison", "levels")
PAPER_TABLES = (
    "paper_runs",
    "paper_spread",
    "paper_runs_as_published",
    "paper_spread_as_published",
)


@dataclass(frozen=True)
class StudyFolder:
    root: Path = STUDY

    def draw(self, cell: str, replication: int) -> Path:
        return self.root / "draws" / cell / f"{replication:03}.json"

    def run(self, cell: str, label: str, replication: int) -> Path:
        return self.root / "plans" / cell / label / f"{replication:03}.csv"

    def run_files(self, cell: str, label: str, replication: int) -> list[Path]:
        table = self.run(cell, label, replication)
        return [table, table.with_suffix(".json")]

    def scores(self, replication: int) -> Path:
        return self.root / "scores" / f"{replication:03}.csv"

    def level_scores(self, replication: int) -> Path:
        return self.root / "scores" / f"{replication:03}-levels.csv"

    def table(self, name: str) -> Path:
        return self.root / f"{name}.csv"

    def tables(self, names: tuple[str, ...]) -> list[Path]:
        return [self.table(name) for name in names]

    @property
    def report(self) -> Path:
        return self.root / "report.html"
