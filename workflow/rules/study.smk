wildcard_constraints:
    cell="[^/]+",
    label=SAFE_NAME,
    replication=r"\d{3}",


rule study_draw:
    """Draw one replication of one cell, which all of its policies then run on."""
    input:
        settings="results/study/.settings/study_draw/cell={cell}.json",
    output:
        draw="results/study/draws/{cell}/{replication}.json",
        lessons="results/study/draws/{cell}/{replication}.lessons.json",
    log:
        "logs/study/draws/{cell}/{replication}.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=study_settings.study_draw,
    script:
        "../../scripts/study_draw.py"


rule study_run:
    """Run one policy over all the cycles of one draw."""
    input:
        settings="results/study/.settings/study_run/cell={cell}/label={label}.json",
        draw=rules.study_draw.output.draw,
        lessons=rules.study_draw.output.lessons,
    output:
        table="results/study/plans/{cell}/{label}/{replication}.csv",
        notes="results/study/plans/{cell}/{label}/{replication}.json",
    log:
        "logs/study/plans/{cell}/{label}/{replication}.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=study_settings.study_run,
    script:
        "../../scripts/study_run.py"


rule study_scores:
    """Score one replication in every cell. A job for each run would be mostly start-up time."""
    input:
        settings="results/study/.settings/study_scores/replication={replication}.json",
        runs=study_inputs.runs_of_replication,
    output:
        scores="results/study/scores/{replication}.csv",
        levels="results/study/scores/{replication}-levels.csv",
    log:
        "logs/study/scores/{replication}.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=study_settings.study_scores,
    script:
        "../../scripts/study_scores.py"


rule study_tables:
    """Gather the replications, and compare each policy with its baselines."""
    input:
        settings="results/study/.settings/study_tables.json",
        scores=study_inputs.scores,
        levels=study_inputs.level_scores,
    output:
        expand("results/study/{table}.csv", table=COMPARISON_TABLES),
    log:
        "logs/study/tables.log",
    localrule: True
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=study_settings.study_tables,
    script:
        "../../scripts/study_tables.py"


rule study_paper:
    """Repeat Table 3 on many seeds, and place the published figures in their spread."""
    input:
        settings="results/study/.settings/study_paper.json",
        runs=study_inputs.paper_runs,
    output:
        expand("results/study/{table}.csv", table=PAPER_TABLES),
    log:
        "logs/study/paper.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=study_settings.study_paper,
    script:
        "../../scripts/study_paper.py"


rule study_report:
    """The study's finding, tables and figures, on one page."""
    input:
        settings="results/study/.settings/study_report.json",
        tables=study_inputs.tables,
        example=study_inputs.example_runs,
    output:
        page=report("results/study/report.html", category="Report"),
    log:
        "logs/study/report.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=study_settings.study_report,
    script:
        "../../scripts/study_report.py"


use rule manifest as study_manifest with:
    input:
        settings="results/study/.settings/manifest.json",
        results=study_inputs.results,
    output:
        manifest="results/study/manifest.json",
    log:
        "logs/study/manifest.log",
    localrule: True
    params:
        settings=study_settings.manifest,


use rule version as study_version with:
    input:
        manifest=rules.study_manifest.output.manifest,
    output:
        receipt=RunFolder(STUDY).receipt,
    log:
        "logs/study/version.log",
    localrule: True


rule study:
    """Every policy over a grid of forecast errors and capacities, with replications."""
    input:
        study_inputs.results,
        rules.study_manifest.output,
        rules.study_version.output,
