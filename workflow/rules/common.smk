# The folders, and the input functions that the rules share.

from snakemake.exceptions import WorkflowError

from steadyplan.config.choices import SAFE_NAME
from steadyplan.config.paths import INPUT_FILES, STUDY, RunFolder, lessons_of, root_of
from steadyplan.files.seals import read_sealed
from steadyplan.pipeline import changes
from steadyplan.pipeline.handlers import Run
from steadyplan.pipeline.settings import RunSettings
from steadyplan.pipeline.startup import checked_config, plain_errors, prepare_script_environment
from steadyplan.pipeline.study_settings import StudySettings
from steadyplan.plant.reading.sources import source_files

prepare_script_environment()
checked = checked_config(config)
settings, study_settings, this_run = RunSettings(checked), StudySettings(checked), Run()

# results/, results/{scenario}/ and logs/{scenario}/. A backtest has one scenario and no such folders.
run_folder = RunFolder.named(checked.layout)
RESULTS = run_folder.root
SCENARIO = run_folder.scenario("{scenario}").path
SCENARIO_LOGS = Path("logs", settings.scenario_name({}) if run_folder.flat else "{scenario}")

# Snakemake fails on a chain of hundreds of jobs, so from this cycle on, a job solves ten cycles.
FIRST_BLOCK = 70


wildcard_constraints:
    scenario="|".join(checked.scenarios),
    policy=SAFE_NAME,
    cycle=r"\d{3,4}",
    tens="|".join(f"{tens:02}" for tens in range(FIRST_BLOCK // 10, 100)),


def folder_of(wildcards):
    return run_folder.scenario(settings.scenario_name(wildcards))


def own_tables(wildcards):
    """The settings file holds their digests, so their time stamps are ignored."""
    source = checked.scenarios[settings.scenario_name(wildcards)].tables
    with plain_errors():
        paths = map(str, source_files(Path(source)) if source else [])
    return [ancient(path) for path in paths if "{" not in path]  # { would start a wildcard


def calendar(wildcards):
    """Waits for the checkpoint that cuts the windows."""
    return checkpoints.windows.get(scenario=settings.scenario_name(wildcards)).output.calendar


def after_windows(wildcards):
    """Run after the checkpoint, but don't run again when only the calendar has changed."""
    return ancient(str(calendar(wildcards)))


def cycles(wildcards):
    """The cycle numbers: as many as the config says, or else as many as the tables hold."""
    count = checked.scenarios[settings.scenario_name(wildcards)].cycles
    return range(1, 1 + (count or read_sealed(Path(calendar(wildcards)), 1)["cycles"]))


def windows_of(which_cycles):
    def windows(wildcards):
        calendar(wildcards)
        return [folder_of(wildcards).window(cycle) for cycle in which_cycles(wildcards)]

    return windows


def lessons_if(is_wanted, windows):
    return lambda wildcards: [*map(lessons_of, windows(wildcards))] if is_wanted(wildcards) else []


def policy_learns(wildcards):
    with plain_errors():
        return settings.policy(wildcards).learn


def any_learns(wildcards):
    return "learn" in settings.windows(wildcards)


def this_cycle(wildcards):
    return [int(wildcards["cycle"])]


def is_chain(wildcards):
    with plain_errors():
        return settings.plan(wildcards)["in_turn"]


def cluster_group(wildcards):
    """Cycles that don't wait for each other can share a cluster job."""
    return None if is_chain(wildcards) else "plans"


def is_in_block(wildcards, cycle):
    whole_tens = range(FIRST_BLOCK, cycles(wildcards).stop // 10 * 10)
    return cycle in whole_tens and is_chain(wildcards)


def this_block(wildcards):
    first = int(wildcards["tens"]) * 10
    if not is_in_block(wildcards, first):
        # This makes Snakemake fall back on rule plan.
        raise WorkflowError("These cycles are solved one by one, not as a block of ten.")
    return range(first, first + 10)


def state_before(which_cycles):
    def state(wildcards):
        before = which_cycles(wildcards)[0] - 1
        is_needed = before and is_chain(wildcards)
        return [folder_of(wildcards).state(wildcards["policy"], before)] if is_needed else []

    return state


def plans(wildcards, with_states=False):
    """Each policy's files, cycle by cycle."""
    name, folder, files = settings.scenario_name(wildcards), folder_of(wildcards), []
    for policy in settings.chosen_policies(name):
        for cycle in cycles(wildcards):
            files += folder.plan_files(policy, cycle)
            in_block = is_in_block({"scenario": name, "policy": policy}, cycle)
            if with_states and (not in_block or cycle % 10 == 9):
                files.append(folder.state(policy, cycle))
    return files


def measures_of(name):
    return run_folder.scenario(name).results(checked.scenarios[name].carry_stock)


# The scenario that Table 3 and Figure 1 are about.
COMPARED = {"scenario": checked.table3_scenario}


def has_table3():
    return checked.table3_scenario and len(cycles(COMPARED)) > 1


def compared_measures(_):
    with plain_errors():
        return measures_of(settings.table3({})["scenario"])


def compared_windows(_):
    return windows_of(cycles)(COMPARED) if has_table3() else []


def figure1_cycles(_):
    with plain_errors():
        return range(1, settings.figure1_cycle(last=cycles(COMPARED)[-1]) + 1)


def figure1_windows(_):
    return windows_of(figure1_cycles)(COMPARED)


def f2_learns(_):
    return policy_learns({**COMPARED, "policy": settings.table3({})["f2"]})


def figure1_plans(_):
    folder, f2 = folder_of(COMPARED), settings.table3({})["f2"]
    return [file for cycle in figure1_cycles({}) for file in folder.plan_files(f2, cycle)]


def figure1_tables(_):
    return rules.figure1_data.output if checked.figure1 and has_table3() else []


def scenario_results(name):
    cut = [*rules.tables.output, *rules.windows.output]
    return [*expand(cut, scenario=name), *measures_of(name)]


def shown_results(_):
    return [file for name in checked.scenarios for file in scenario_results(name)]


def all_results(_):
    """Each job's files in the order of its rule, which is how the manifest finds its record."""
    files = shown_results({})
    files += [f for name in checked.scenarios for f in plans({"scenario": name}, with_states=True)]
    if has_table3():
        files += [*rules.table3.output, *rules.figures.output]
        files += [*rules.figure1_data.output, *rules.figure1.output] if checked.figure1 else []
    return [*files, *rules.report.output]


def settings_before_checkpoint(_):
    """The manifest lists these too, and they can change while every result stays the same."""
    files = [rules.tables.input.settings, rules.windows.input.settings]
    return expand(files, scenario=checked.scenarios)


def settings_document(wildcards):
    """What a settings file should hold: the `params` of the rule that it is named for."""
    path = Path(f"{wildcards.stem}.json")
    rule_name, its_wildcards = changes.settings_owner(path)
    slice_for = getattr(study_settings if root_of(path) == STUDY else settings, rule_name)
    with plain_errors():
        return changes.settings_document(rule_name, slice_for(its_wildcards))


def changed_settings(wildcards):
    return changes.if_settings_differ(Path(f"{wildcards.stem}.json"), settings_document(wildcards))


def changed_files(first_output):
    return lambda wildcards: changes.if_files_differ(Path(str(first_output).format(**wildcards)))
