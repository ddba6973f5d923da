#!/usr/bin/env bash
# Build environment.yml in a scratch folder, and run the quick tests and a notebook in it.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if command -v micromamba >/dev/null; then
  micromamba create --quiet --yes --prefix "$work/env" --file environment.yml
  run="micromamba run --prefix $work/env"
else
  conda env create --quiet --prefix "$work/env" --file environment.yml
  run="conda run --no-capture-output --prefix $work/env"
fi
$run python -m locmodel.solvers
$run python -m pytest -q -n auto --dist worksteal
$run locmodel reproduce --only 04 --out "$work/made"
cmp figures/figure_03_costs.csv "$work/made/figures/figure_03_costs.csv"
echo "The conda environment works."
