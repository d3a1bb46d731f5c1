rule manifest:
    """Check every result against its job's record, and list it."""
    input:
        settings=RESULTS / ".settings/manifest.json",
        results=all_results,
        after=inputs.settings_before_checkpoint,
    output:
        manifest=RESULTS / "manifest.json",
    log:
        "logs/manifest.log",
    localrule: True
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
        settings=settings.manifest,
    script:
        "../../scripts/manifest.py"


rule version:
    """Keep the finished results as a version."""
    input:
        manifest=rules.manifest.output.manifest,
    output:
        receipt=project.results.receipt,
    log:
        "logs/version.log",
    localrule: True
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=project.folder,
    script:
        "../../scripts/version.py"


project.require_own_layout(rules.manifest.output.manifest, rules.version.output.receipt)
