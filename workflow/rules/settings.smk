# This rule is read before the config, because its output shows a module's prefix.


rule settings:
    """Keep a rule's params beside its results, so that a change shows after a copy or a restore."""
    input:
        config=lambda wildcards: config_if_changed(wildcards),
    output:
        file="{stem}.json",
    log:
        "logs/settings/{stem}.log",
    wildcard_constraints:
        stem=r"(results/([^/]+/)?)?\.settings/.+",
    localrule: True
    conda:
        "../envs/steadyplan.yaml"
    params:
        project=lambda wildcards: project.folder(wildcards),
        document=lambda wildcards: project.settings_document(wildcards),
    script:
        "../../scripts/settings.py"
