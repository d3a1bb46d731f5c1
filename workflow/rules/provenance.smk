rule settings:
    """Keep a rule's params beside its results, so that a change shows after a copy or a restore."""
    input:
        changes=changed_settings,
    output:
        file="{stem}.json",
    log:
        "logs/settings/{stem}.log",
    wildcard_constraints:
        stem=r"(.+/)?\.settings/.+",
    localrule: True
    params:
        document=settings_document,
    script:
        "../../scripts/settings.py"


rule manifest:
    """Check every result against its job's record, and list it."""
    input:
        settings=RESULTS / ".settings/manifest.json",
        results=all_results,
        after=settings_before_checkpoint,
        changes=changed_files(run_folder.manifest),
    output:
        manifest=RESULTS / "manifest.json",
    log:
        "logs/manifest.log",
    localrule: True
    params:
        settings=settings.manifest,
    script:
        "../../scripts/manifest.py"


rule version:
    """Keep the finished results as a version."""
    input:
        manifest=rules.manifest.output.manifest,
    output:
        receipt=run_folder.receipt,
    log:
        "logs/version.log",
    localrule: True
    script:
        "../../scripts/version.py"
