"""`audit --resolve`: make the input tables again, and solve every plan by the plain PuLP models.

It writes nothing. Each plan is solved from the stored plans before it, so that one tie between
equally good plans does not make all later ones differ.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RunFolder
from steadyplan.plant.write import table_files
from steadyplan.provenance.audit.recompute import StoredScenario
from steadyplan.provenance.audit.second_solve import Replay, replay_all
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.sources import project_of, source_settings
from steadyplan.simulation.rolling import replay
from steadyplan.simulation.source_tables import source_tables


def resolve(
    config: Config, layout: RunFolder, scenarios: dict[str, StoredScenario], verdict: Verdict
) -> None:
    for name, stored in scenarios.items():
        with verdict.noting_errors():
            _regenerate(config, layout, name, verdict)
        confirm(name, list(_replays(config, layout, name, stored)), verdict)


def confirm(name: str, replays: list[Replay], verdict: Verdict) -> None:
    counts, faults = replay_all(replays)
    verdict.faults += faults
    if counts["same"] or counts["tie"]:
        ties = f", and {counts['tie']} as another plan of the same cost" if counts["tie"] else ""
        verdict.confirmed.append(
            f"{name}: solved again, {counts['same']} plans came out the same{ties}"
        )
    if counts["unconfirmed"]:
        verdict.notices.append(
            f"{name}: a time limit stops {counts['unconfirmed']} plans from being replayed. Their "
            "constraints and costs were checked instead."
        )


def _regenerate(config: Config, layout: RunFolder, name: str, verdict: Verdict) -> None:
    source = config.scenarios[name].tables
    with contextlib.chdir(project_of(layout)):
        if source and not Path(source).exists():
            return  # the audit has noted it, and the clean tables still give the plans
        tables, _ = source_tables(source_settings(config, name))
    source = source or f"seed {config.seed}"
    folder = layout.scenario(name).input
    faults = [
        f"{folder / file}: is not what {source} gives"
        for file, content in table_files(tables).items()
        if (folder / file).read_bytes() != content
    ]
    verdict.faults += faults
    if not faults:
        verdict.confirmed.append(f"{name}: the input tables are what {source} gives")


def _replays(
    config: Config, layout: RunFolder, name: str, stored: StoredScenario
) -> Iterator[Replay]:
    scenario = config.scenarios[name]
    effort = config.solver, config.method, scenario.gap, scenario.time_limit
    for label, policy in scenario.chosen_policies().items():
        plans = stored.plans[label]
        met = replay(stored.cycles, (plan.production for plan in plans))
        for (cycle, state), plan in zip(met, plans, strict=True):
            path = layout.scenario(name).plan(label, cycle.window.cycle)
            yield Replay(str(path), cycle.window, state.past, policy, plan, *effort)
