rule measures:
    """Recompute cost, instability and nervousness from the plans, and check them with pandera."""
    input:
        settings=SCENARIO / ".settings/measures.json",
        calendar=rules.windows.output.calendar,
        windows=inputs.windows,
        lessons=inputs.lessons,
        plans=inputs.plans,
    output:
        metrics=SCENARIO / "metrics.csv",
        summary=SCENARIO / "summary.csv",
        cycles=SCENARIO / "cycles.csv",
        plans=SCENARIO / "plans.csv",
        load=SCENARIO / "load.csv",
        levels=SCENARIO / "levels.csv",
        runs=SCENARIO / "runs.csv",
    log:
        SCENARIO_LOGS / "measures.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.measures,
    script:
        "../../scripts/measures.py"


# Where stock is carried: what happened when the plans met actual demand.
use rule measures as realised with:
    output:
        realised=SCENARIO / "realised.csv",
    log:
        SCENARIO_LOGS / "realised.log",
