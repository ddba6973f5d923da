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
# The wheel holds the code, the live map's files, the data and bare notebooks, and nothing else.
env/bin/python - <<'END'
import re
from importlib.metadata import files

wanted = r"locmodel/(.*\.pyc?|py\.typed|widgets/\w+\.(js|css)|bundle/(data/.*|notebooks/\d\d_\w+\.ipynb))"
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
env/bin/locmodel reproduce
diff <(ls "$root/figures") <(ls locmodel-reproduction/figures)
cmp "$root/figures/claims.csv" locmodel-reproduction/figures/claims.csv
echo "The installed package works."
