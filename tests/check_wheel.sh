#!/usr/bin/env bash
# Install the wheel (or $1, such as git+file://...) outside the checkout, and use it as a user would.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$root/.venv/bin/python" -m venv env
pip="env/bin/python -m pip --quiet"
if [ $# = 0 ]; then
  $pip wheel --no-deps --wheel-dir dist "$root"
  set -- "$work"/dist/*.whl
fi

$pip install -c "$root/requirements/main.txt" "$1"
# The wheel holds the code, the widgets' files, the data and bare notebooks, and nothing else.
env/bin/python - <<'END'
import re
from importlib.metadata import files

wanted = r"locmodel/(.*\.py[ci]?|py\.typed|replication/captions\.toml|widgets/\w+\.(js|css)|bundle/(data/.*|notebooks/(supplement/)?\d\d_\w+\.ipynb))"
own = {file.as_posix(): file for file in files("locmodel") if file.parts[0] == "locmodel"}
assert not [name for name in own if not re.fullmatch(wanted, name) or "journal" in name]
assert "locmodel/widgets/live_map.js" in own
assert not any("output_type" in file.read_text() for file in own.values() if file.suffix == ".ipynb")
END
env/bin/locmodel --version
env/bin/locmodel solve --centers 4 --out plan
env/bin/locmodel template region
env/bin/locmodel solve region --centers 1-3 --json | grep total_yen >/dev/null
if env/bin/locmodel reproduce 2>error; then echo "reproduce ran without its tools"; exit 1; fi
grep -F 'locmodel[notebooks]' error

# As the error advises. pip keeps the installed locmodel, and adds the extra.
$pip install -c "$root/requirements/main.txt" "locmodel[notebooks]"
env/bin/locmodel reproduce --only 04
cmp {"$root",locmodel-reproduction}/figures/figure_03_costs.csv
env/bin/locmodel handout --students --out kit
env/bin/locmodel handout --out pages
test "$(ls pages/[01]*.html | wc -l)" = "$(ls "$root"/notebooks/{,supplement/}*.ipynb | wc -l)"

# A hosted notebook: an empty folder, a bare kernel, one lab notebook and the wheel.
if [[ $1 == *.whl ]]; then
  "$root/.venv/bin/python" -m venv hosted-env
  hosted-env/bin/python -m pip --quiet install -c "$root/requirements/main.txt" ipykernel nbclient
  mkdir hosted
  cp "$1" kit/students/09_heuristics_lab.ipynb hosted
  (cd hosted && PATH="$work/hosted-env/bin:$PATH" jupyter execute 09_heuristics_lab.ipynb)

  # Colab has ipywidgets 7, and its page may be unable to draw 8.
  hosted-env/bin/python -m pip --quiet uninstall --yes locmodel
  hosted-env/bin/python -m pip --quiet install ipywidgets==7.7.1
  (cd hosted && PATH="$work/hosted-env/bin:$PATH" jupyter execute 09_heuristics_lab.ipynb)
  hosted-env/bin/python -c 'import ipywidgets; assert ipywidgets.__version__ == "7.7.1"'
fi
echo "The installed package works."
