# Herrera and Thomas (2009), end to end: tables → windows → plans → measures → Table 3 and Figure 1.
# docs/architecture.md has the rule graph, and says what makes a job run.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the package beside this file comes before any that is installed.
sys.path.insert(0, str(Path(workflow.snakefile).parent / "workflow"))

from steadyplan.pipeline.startup import config_path, project_folder


include: "workflow/rules/settings.smk"


# As a module, the workflow works under its `prefix`, and takes its `config` in place of the file.
FOLDER = project_folder(rules.settings.output.file)
HAS_HOSTS_CONFIG = workflow.snakefile != workflow.main_snakefile and bool(config)


configfile: config_path(FOLDER, HAS_HOSTS_CONFIG)


include: "workflow/rules/common.smk"
include: "workflow/rules/scenario.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/measure.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/former_names.smk"


rule all:
    """Every scenario, Table 3, the figures, the report, the manifest, and a version of them."""
    input:
        # Snakemake makes a missing file again only if a target asks for it.
        all_results,
        rules.manifest.output,
        rules.version.output,


onstart:
    project.start()


onsuccess:
    logger.warning(project.succeed())


onerror:
    project.fail()
