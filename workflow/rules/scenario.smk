rule tables:
    """Generate a scenario's demand and costs by the paper's Table 2, or read its own tables."""
    input:
        settings=SCENARIO / ".settings/tables.json",
        source=own_tables,
    output:
        tables=[SCENARIO / "input" / name for name in INPUT_FILES],
        notices=SCENARIO / "notices.json",
    log:
        SCENARIO_LOGS / "tables.log",
    localrule: True
    params:
        settings=settings.tables,
    script:
        "../../scripts/tables.py"


checkpoint windows:
    """Cut the tables into windows/cycle-{cycle}.json. Only a changed window is planned again."""
    input:
        settings=SCENARIO / ".settings/windows.json",
        tables=rules.tables.output.tables,
        changes=changed_files(SCENARIO / "windows/calendar.json"),
    output:
        calendar=SCENARIO / "windows/calendar.json",
    log:
        SCENARIO_LOGS / "windows.log",
    localrule: True
    params:
        settings=settings.windows,
    script:
        "../../scripts/windows.py"
