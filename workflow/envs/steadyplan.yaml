# The jobs' software under `snakemake --sdm conda`. The versions are those of requirements.lock.
# steadyplan itself comes from beside the Snakefile.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - charset-normalizer==3.5.3
      - dulwich==1.2.22
      - filelock==4.7.0
      - highspy==1.16.1
      - jinja2==3.1.6
      - markupsafe==3.0.4
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pandera==0.37.1
      - platformdirs==4.16.0
      - pulp==3.3.2
      - pydantic==2.14.4
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - scipy==1.17.1
      - seaborn==0.13.2
      - xlsxwriter==3.3.6
