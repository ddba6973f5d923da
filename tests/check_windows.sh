#!/usr/bin/env bash
# Use the wheel on Windows' own build of Python, under Wine: as a student would, and then in tests.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
bin=$root/.venv/bin
work=$(mktemp -d)
export WINEPREFIX=$work/prefix
trap 'wineserver --kill || true; rm -rf "$work"' EXIT # this prefix's server alone
cd "$work"

# Windows' programs get no terminal, and no file for their output: Wine's Python fails on either.
windows() { wine "$@" </dev/null 2>&1 | cat; }

micromamba create --quiet --yes --platform win-64 --override-channels --channel conda-forge \
  --prefix "$work/python" python=3.11 pip
version=$(basename python/conda-meta/python-3.*.json | cut -d- -f2)

# Python's own C runtime goes before Wine's, which lacks functions that NumPy needs.
export WINEDLLOVERRIDES="mscoree=;mshtml=;winedbg.exe=d;ucrtbase=n,b" WINEDEBUG=-all
export WINEPATH="Z:$work/python;Z:$work/python/Library/bin"
windows winecfg -v win10

# The pinned wheels are fetched here, and Windows' pip takes them from a folder. One pin differs:
# later builds of rpds-py need a library that Wine 8 lacks, and jsonschema must go back with it.
{ grep -Ev '^(rpds-py|jsonschema)==' "$root/requirements/main.txt"; echo rpds-py==0.18.0; } >pins.txt
echo pytest | "$bin/uv" pip compile --quiet --python-platform windows --python-version "$version" \
  --extra teaching --constraints pins.txt --output-file wanted.txt "$root/pyproject.toml" -
"$bin/python" -m pip download --quiet --no-deps --only-binary :all: --platform win_amd64 \
  --python-version "$version" --dest wheels --requirement wanted.txt
"$bin/python" -m pip wheel --quiet --no-deps --wheel-dir students "$root"
export PIP_CONFIG_FILE=nul PIP_NO_INDEX=1 PIP_FIND_LINKS="Z:$work/wheels" PIP_QUIET=1 PIP_COMPILE=0

"$bin/python" "$root/tests/windows_student.py" students

python=students/.venv/Scripts/python.exe
windows $python -m pip install pytest
windows $python -m locmodel reproduce --only 04 --out made
for table in made/figures/*.csv; do
  cmp "$table" "$root/${table#made/}"
done
windows $python -m pytest -q -p no:cacheprovider "Z:$root/tests/files" "Z:$root/tests/cli"
echo "The wheel works on Windows' Python, under Wine."
