# table3, figures, figure1_data, figure1 and report: those that the config calls for.
for job in graph.reports:

    rule:
        """Make a table, a figure or the report from the measures."""
        name:
            job.step
        input:
            wiring.inputs(job.outputs[0]),
        output:
            kept(job.outputs),
        log:
            f"logs/{job.step}.log",
        params:
            command=wiring.command,
        shell:
            "{params.command:q} {log:q}"
