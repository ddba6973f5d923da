# The versions of requirements/main.txt; a test holds the two together. Untried with conda itself.
name: locmodel
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget=0.11.0
  - cma=4.6.0
  - dask=2026.11.0
  - ipykernel=7.4.0
  - ipywidgets=8.1.9
  - jupyter-server-mathjax=0.2.6
  - jupyterlab=4.7.0
  - matplotlib=3.11.2
  - mypy=2.5.0
  - nbconvert=7.18.0
  - nbval=0.11.0
  - numba=0.68.1
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.1.2
  - papermill=2.7.0
  - pillow=13.0.0
  - pyproj=3.7.2
  - pytest=9.2.0
  - pyyaml=6.0.5
  - ruff=0.17.8
  - scipy=1.17.1
  - shapely=2.2.0
  - tqdm=4.70.2
  - pip
  - pip:
      - -e .
