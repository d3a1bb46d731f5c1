# The first release had rules for each scenario and policy: tables.paper, windows.paper,
# plan.paper.f2, plan_block.paper.f2.65 and measures.paper. If a command line or a profile names
# one, it is defined here, as the general rule with those wildcards filled in, and runs those jobs.

from steadyplan.pipeline.former_names import former_rules_in_use

precedence = ["tables", "windows", "measures", "plan_block", "plan"]
former_rules = {} if FOLDER.parts else former_rules_in_use(checked, settings)  # none had a prefix

for former, (general, known) in former_rules.items():
    like = getattr(rules, general)
    files_in, files_out, parameters = (
        {
            name: (
                (lambda wildcards, of=item, known=known: of({**known, **wildcards}))
                if callable(item)
                else expand(item, **known, allow_missing=True)
            )
            for name, item in items.items()
        }
        for items in (like.input, like.output, like.params)
    )
    precedence.insert(precedence.index(general), former)
    if general == "windows":

        checkpoint:
            name:
                former
            input:
                **files_in,
            output:
                **files_out,
            log:
                expand(like.log, **known),
            localrule: True
            conda:
                "../envs/steadyplan.yaml"
            params:
                **parameters,
            script:
                "../../scripts/windows.py"

    else:

        rule:
            name:
                former
            input:
                **files_in,
            output:
                **files_out,
            log:
                expand(like.log, **known, allow_missing=True),
            localrule: general == "tables"
            conda:
                "../envs/steadyplan.yaml"
            params:
                **parameters,
                script=general.removesuffix("_block"),
            script:
                "../../scripts/{params.script}.py"


workflow.ruleorder(*precedence)
