# Herrera and Thomas (2009), end to end: tables → windows → plans → measures → report.
# steadyplan.pipeline lists the jobs from config.yaml, and docs/architecture.md says why.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, the package beside this file comes before any that is installed.
sys.path.insert(0, str(Path(workflow.basedir, "workflow")))

from steadyplan.pipeline.wiring import Wiring, config_path, kept


configfile: config_path()


wiring = Wiring(workflow, config)
graph = wiring.graph


rule all:
    """Every scenario, Table 3, the figures, the report, the manifest, and a version of them."""
    default_target: True
    input:
        [output for job in graph.jobs for output in job.outputs],


include: "workflow/rules/scenario.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/measure.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/study.smk"


onstart:
    wiring.start_run()


onsuccess:
    wiring.point_to_reports()
