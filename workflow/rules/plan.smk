for name, scenario in graph.scenarios.items():
    for run in scenario.runs:

        rule:
            """Solve one cycle under one policy."""
            name:
                f"plan.{name}.{run.label}"
            input:
                wiring.inputs(run.pattern[0]),
            output:
                kept(run.pattern),
            log:
                f"logs/{name}/plans/{run.label}/cycle-{{cycle}}.log",
            wildcard_constraints:
                cycle="|".join(f"{cycle:03}" for cycle in run.singles),
            params:
                command=wiring.command,
            shell:
                "{params.command:q} {log:q}"

        for first, block in run.blocks.items():

            rule:
                """Solve a block of a long run in which each cycle needs the one before."""
                name:
                    f"plan_block.{name}.{run.label}.{first}"
                input:
                    wiring.inputs(block.outputs[0]),
                output:
                    kept(block.outputs),
                log:
                    f"logs/{name}/plans/{run.label}/cycle-{first:03}.log",
                params:
                    command=wiring.command,
                shell:
                    "{params.command:q} {log:q}"
