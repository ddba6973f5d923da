#!/usr/bin/env bash
# Reproduce every figure on the oldest versions that pyproject.toml allows, and compare the CSV files.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$root/.venv/bin/python" -m venv env
env/bin/python -m pip --quiet install -r "$root/requirements/oldest.txt" "$root"
env/bin/locmodel reproduce --out made
diff <(cd "$root" && ls -R figures) <(cd made && ls -R figures)
for table in "$root"/{figures,figures/supplement,data/tokyo*}/*.csv; do
  diff "$table" "made/${table#"$root"/}"
done
echo "The oldest versions give the same tables."
