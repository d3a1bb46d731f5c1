"""One window of planning as mathematics. Nothing here knows of files, pandas or Snakemake."""
