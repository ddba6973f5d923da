# For conda, mamba and micromamba. From the project's folder: conda env create -f environment.yml
# These are the ranges of pyproject.toml. The exact pins in requirements/ are for pip:
# conda-forge does not always have the version that PyPI has.
name: locmodel
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.15
  # The library
  - anywidget>=0.9
  - ipywidgets>=8.1
  - lazy-loader>=0.4
  - matplotlib-base>=3.9
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10
  - pyproj>=3.6
  - scipy>=1.15.3
  - shapely>=2.1
  - tqdm>=4.66
  # The notebooks
  - ipykernel>=6.29,!=7.0.0,!=7.0.1
  - jupyter-server-mathjax>=0.2.6
  - jupyterlab>=4
  - nbconvert>=7.16
  - papermill>=2.6
  # The fits, and runs on several machines
  - cma>=4
  - dask
  # The tests
  - mypy
  - nbval
  - pytest
  - pytest-xdist
  - pyyaml
  - ruff
  - pip
  - pip:
      - nbgrader>=0.9.6 # conda-forge may have only an older one
      - -e .
