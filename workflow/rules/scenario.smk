rule tables:
    """Generate a scenario's demand and costs by the paper's Table 2, or read its own tables."""
    input:
        settings=SCENARIO / ".settings/tables.json",
        # The settings file holds their digests, so their time stamps don't count.
        source=lambda wildcards: ancient(inputs.own_tables(wildcards)),
    output:
        tables=[SCENARIO / "input" / name for name in INPUT_FILES],
        notices=SCENARIO / "notices.json",
    log:
        SCENARIO_LOGS / "tables.log",
    localrule: True
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.tables,
    script:
        "../../scripts/tables.py"


checkpoint windows:
    """Cut the tables into windows/cycle-{cycle}.json. Only a changed window is planned again."""
    input:
        settings=SCENARIO / ".settings/windows.json",
        tables=rules.tables.output.tables,
    output:
        calendar=SCENARIO / "windows/calendar.json",
    log:
        SCENARIO_LOGS / "windows.log",
    localrule: True
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.windows,
    script:
        "../../scripts/windows.py"
