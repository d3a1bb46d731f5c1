# What the rules share. Their input functions and params are in steadyplan/pipeline/.

from steadyplan.config.choices import SAFE_NAME
from steadyplan.config.paths import COMPARISON_TABLES, INPUT_FILES, PAPER_TABLES, STUDY, RunFolder
from steadyplan.pipeline import startup
from steadyplan.pipeline.inputs import BLOCK_TENS, RunInputs
from steadyplan.pipeline.project import Project
from steadyplan.pipeline.study_inputs import StudyInputs


def will_run_jobs():
    executor = workflow.executor_plugin
    return workflow.is_main_process and executor and not executor.common_settings.dryrun_exec


def wait_for_windows(scenario):
    return checkpoints.windows.get(scenario=scenario).output.calendar


def config_if_changed(wildcards):
    """A settings file depends on its own part of the config, and on no other."""
    return ancient(local(CONFIG)) if project.has_current_settings(wildcards) else local(CONFIG)


def figure1_tables(_):
    return rules.figure1_data.output if inputs.has_figure1() else []


def all_results(wildcards):
    """Each job's files in the order of its rule, which is how the manifest finds its record."""
    files = inputs.scenario_results(wildcards)
    files += [*rules.table3.output, *rules.figures.output] if inputs.has_table3() else []
    files += [*rules.figure1_data.output, *rules.figure1.output] if inputs.has_figure1() else []
    return [*files, *rules.report.output]


startup.prepare_script_environment()
checked = startup.checked_config(config, FOLDER, HAS_HOSTS_CONFIG)
CONFIG = startup.write_resolved_config(checked, FOLDER, workflow.is_main_process)

project = startup.ForSnakemake(Project(FOLDER, checked, will_run_jobs))
settings, study_settings = project.settings, project.study_settings
# A host's `use rule … with` reads this file again, and then its `checkpoints` has no `windows`.
cut = startup.first_waiting.setdefault((id(workflow), FOLDER), wait_for_windows)
inputs = startup.ForSnakemake(RunInputs(checked, settings, cut))
study_inputs = startup.ForSnakemake(StudyInputs(study_settings))

# results/, results/{scenario}/ and logs/{scenario}/. A backtest has one scenario and no such folders.
RESULTS = project.results.root
SCENARIO = project.results.scenario("{scenario}").path
SCENARIO_LOGS = Path("logs", settings.scenario_name({}) if project.results.flat else "{scenario}")


wildcard_constraints:
    scenario="|".join(checked.scenarios),
    policy=SAFE_NAME,
    cycle=r"\d{3,4}",
    tens=BLOCK_TENS,
