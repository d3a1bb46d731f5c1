for name, scenario in graph.scenarios.items():

    rule:
        """Recompute cost, instability and nervousness from the plan files."""
        name:
            f"measures.{name}"
        input:
            wiring.inputs(scenario.measures.outputs[0]),
        output:
            kept(scenario.measures.outputs),
        log:
            f"logs/{name}/measures.log",
        params:
            command=wiring.command,
        shell:
            "{params.command:q} {log:q}"
