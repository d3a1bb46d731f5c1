# Table 3 and Figure 1 come in two readings, which docs/paper.md explains.
READINGS = ["", "_as_published"]


rule table3:
    """Table 3: F2's cost and nervousness over F1's, cycle by cycle."""
    input:
        settings=RESULTS / ".settings/table3.json",
        measures=inputs.compared_measures,
        windows=inputs.compared_windows,
    output:
        report(
            expand(
                RESULTS / "table3{reading}.{kind}", reading=READINGS, kind=["csv", "md", "tex"]
            ),
            category="Table 3",
        ),
    log:
        "logs/table3.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.table3,
    script:
        "../../scripts/table3.py"


rule figure1_data:
    """Solve F2 along λ in one cycle. Drawing is a separate rule, so restyling solves nothing."""
    input:
        settings=RESULTS / ".settings/figure1_data.json",
        windows=inputs.figure1_windows,
        lessons=inputs.figure1_lessons,
        plans=inputs.figure1_plans,
    output:
        expand(RESULTS / "figure1{reading}.csv", reading=READINGS),
    log:
        "logs/figure1_data.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.figure1_data,
    script:
        "../../scripts/figure1_data.py"


rule figure1:
    """Figure 1: cost and nervousness against λ."""
    input:
        settings=RESULTS / ".settings/figure1.json",
        tables=rules.figure1_data.output,
    output:
        report(
            expand(RESULTS / "figure1{reading}.{kind}", reading=READINGS, kind=["png", "pdf"]),
            category="Figure 1",
        ),
    log:
        "logs/figure1.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.figure1,
    script:
        "../../scripts/figure1.py"


rule figures:
    """Heat maps of the plans and, with the paper's parameters, our ratios beside the paper's."""
    input:
        settings=RESULTS / ".settings/figures.json",
        measures=inputs.compared_measures,
        windows=inputs.compared_windows,
    output:
        report(
            expand(RESULTS / "{figure}.{kind}", figure=settings.figure_names, kind=["png", "pdf"]),
            category="Other figures",
        ),
    log:
        "logs/figures.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.figures,
    script:
        "../../scripts/figures.py"


rule report:
    """The finding, the tables and the figures of every scenario, on one page."""
    input:
        settings=RESULTS / ".settings/report.json",
        results=inputs.shown_results,
        windows=inputs.compared_windows,
        figure1=figure1_tables,
    output:
        page=report(RESULTS / "report.html", category="Report"),
    log:
        "logs/report.log",
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.report,
    script:
        "../../scripts/report.py"
