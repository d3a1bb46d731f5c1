"""The jobs that turn measures into Table 3, the figures and the report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import PAPER_FIGURE1_CYCLE, Config
from steadyplan.config.paths import RunFolder
from steadyplan.config.scenario import Scenario
from steadyplan.errors import InputError
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.jobs import new_job, software_behind
from steadyplan.pipeline.scenario_jobs import ScenarioJobs
from steadyplan.policies.registry import settings_of


def report_jobs(
    config: Config, layout: RunFolder, scenarios: dict[str, ScenarioJobs], resolved: dict[str, Any]
) -> list[Job]:
    name = config.table3_scenario
    compared = scenarios[name] if name and len(scenarios[name].cycles) > 1 else None
    paper = _paper_settings(compared) if compared else None
    jobs = _paper_jobs(config, compared, layout) if compared else []

    before = [*(job for scenario in scenarios.values() for job in scenario.all), *jobs]
    settings = {
        "root": layout.root,
        "config": resolved,
        "versions": software_behind(before),
        "scenarios": {name: _scenario_settings(jobs) for name, jobs in scenarios.items()},
        "paper": paper,
    }
    inputs = [path for scenario in scenarios.values() for path in _shown_files(scenario)]
    inputs += [path for job in jobs if job.step == "figure1_data" for path in job.outputs]
    inputs += _windows(compared) if compared else []
    return [*jobs, new_job("report", layout, settings, inputs, [layout.report])]


def _paper_jobs(config: Config, compared: ScenarioJobs, layout: RunFolder) -> list[Job]:
    settings, measures = (
        _paper_settings(compared),
        [*compared.measures.outputs, *_windows(compared)],
    )
    figures = layout.files("heatmaps", "png", "pdf")
    if settings["comparable"]:
        figures += layout.files("published", "png", "pdf")
    jobs = [
        new_job("table3", layout, settings, measures, _both(layout, "table3", "csv", "md", "tex")),
        new_job("figures", layout, settings, measures, figures),
    ]
    if config.figure1:
        data = _figure1_data_job(compared, config.figure1.cycle, settings["f2"], layout)
        drawn = _both(layout, "figure1", "png", "pdf")
        jobs += [data, new_job("figure1", layout, {}, data.outputs, drawn)]
    return jobs


def _both(layout: RunFolder, stem: str, *suffixes: str) -> list[Path]:
    return [*layout.files(stem, *suffixes), *layout.files(f"{stem}_as_published", *suffixes)]


def _windows(compared: ScenarioJobs) -> list[Path]:
    return [compared.folder.window(cycle) for cycle in compared.cycles]


def _figure1_data_job(compared: ScenarioJobs, cycle: int, label: str, layout: RunFolder) -> Job:
    last = compared.cycles[-1]
    # A run that is only shortened should not fail on the paper's cycle, which nobody chose.
    if cycle > last and cycle != PAPER_FIGURE1_CYCLE:
        raise InputError(
            f"config.yaml: figure1.cycle is {cycle}, and scenario {compared.name} ends at {last}"
        )
    folder, cycles = compared.folder, compared.cycles[:cycle]
    settings = {
        "folder": folder.path,
        "label": label,
        "cycle": cycles[-1],
        "policy_settings": settings_of(compared.scenario.chosen_policies()[label]),
        **compared.effort_settings,
    }
    inputs = [path for c in cycles for path in (folder.window(c), *folder.plan_files(label, c))]
    return new_job("figure1_data", layout, settings, inputs, _both(layout, "figure1", "csv"))


def _paper_settings(compared: ScenarioJobs) -> dict[str, Any]:
    scenario, as_published = compared.scenario, Scenario.model_validate({})
    same = {"generate", "horizon", "interval", "carry_stock"}
    f2 = scenario.label_of("f2") or ""
    return {
        "scenario": compared.name,
        "folder": compared.folder.path,
        "f1": scenario.label_of("f1"),
        "f2": f2,
        "comparable": scenario.model_dump(include=same) == as_published.model_dump(include=same)
        and scenario.chosen_policies()[f2] == as_published.chosen_policies()["f2"],
    }


def _scenario_settings(jobs: ScenarioJobs) -> dict[str, Any]:
    scenario = jobs.scenario
    return {
        "folder": jobs.folder.path,
        "tables_record": jobs.tables.record,
        "horizon": scenario.horizon,
        "carry_stock": scenario.carry_stock,
        "policies": {
            label: {"name": policy.name, "settings": settings_of(policy)}
            for label, policy in scenario.chosen_policies().items()
        },
    }


def _shown_files(jobs: ScenarioJobs) -> Sequence[Path]:
    return [*jobs.tables.outputs, jobs.folder.calendar, *jobs.measures.outputs]
