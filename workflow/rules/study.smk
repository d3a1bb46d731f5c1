# Nothing here lists the study's jobs until one of these rules is asked for.
from steadyplan.config.paths import STUDY, RunFolder
from steadyplan.config.paths import COMPARISON_TABLES, PAPER_TABLES, StudyFolder

study_folder = StudyFolder()
study_layout = RunFolder(STUDY)


rule study:
    """Every policy over a grid of forecast errors and capacities, with replications."""
    input:
        study_layout.receipt,


# Each step's outputs, and its log.
study_steps = {
    "study_draw": (
        [study_folder.draw("{cell}", "{replication}")],
        "draws/{cell}/{replication}",
    ),
    "study_run": (
        study_folder.run_files("{cell}", "{label}", "{replication}"),
        "plans/{cell}/{label}/{replication}",
    ),
    "study_scores": ([study_folder.scores("{replication}")], "scores/{replication}"),
    "study_tables": (study_folder.tables(COMPARISON_TABLES), "tables"),
    "study_paper": (study_folder.tables(PAPER_TABLES), "paper"),
    "study_report": ([study_folder.report], "report"),
    "study_manifest": ([study_layout.manifest], "manifest"),
    "study_version": ([study_layout.receipt], "version"),
}

for step, (outputs, log_name) in study_steps.items():

    rule:
        """One step of the study: a draw, a policy's run on it, or what is made from the runs."""
        name:
            step
        input:
            wiring.inputs(outputs[0]),
        output:
            kept(outputs),
        log:
            f"logs/study/{log_name}.log",
        localrule: step in ("study_tables", "study_manifest", "study_version")
        params:
            command=wiring.command,
        shell:
            "{params.command:q} {log:q}"
