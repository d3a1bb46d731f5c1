rule plan:
    """Solve one cycle under one policy: equations (6)–(10) for F1, (14)–(20) for F2."""
    input:
        settings=SCENARIO / ".settings/plan/policy={policy}.json",
        # Run after the checkpoint, but don't run again when only the calendar has changed.
        after=lambda wildcards: ancient(inputs.calendar(wildcards)),
        windows=inputs.plan_windows,
        lessons=inputs.plan_lessons,
        state=inputs.state_before,
    output:
        tables=SCENARIO / "plans/{policy}/cycle-{cycle}.csv",
        notes=SCENARIO / "plans/{policy}/cycle-{cycle}.json",
        state=SCENARIO / "states/{policy}/cycle-{cycle}.json",
    log:
        SCENARIO_LOGS / "plans/{policy}/cycle-{cycle}.log",
    group:
        inputs.cluster_group
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.plan,
    script:
        "../../scripts/plan.py"


# In a long chain of cycles, one job solves ten of them.
use rule plan as plan_block with:
    output:
        tables=[SCENARIO / f"plans/{{policy}}/cycle-{{tens}}{unit}.csv" for unit in range(10)],
        notes=[SCENARIO / f"plans/{{policy}}/cycle-{{tens}}{unit}.json" for unit in range(10)],
        state=SCENARIO / "states/{policy}/cycle-{tens}9.json",
    log:
        SCENARIO_LOGS / "plans/{policy}/cycle-{tens}0.log",


ruleorder: plan_block > plan
