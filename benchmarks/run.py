"""`make bench`: measure speed, side by side with the peers. Run it on an idle machine."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from importlib.metadata import distributions
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import pandas as pd
from capacitated import pmedcap, sjc
from neighbours import neighbours
from pooled import pooled
from reading import reading
from startup import startup
from timing import LIMIT, ROOT, apart, peak_mb, show, timed
from uniform import deadline, zones3000, zones10000

import locmodel as lm
from locmodel.cli.runner import copy_project
from locmodel.models import MODELS
from locmodel.replication.study import Study


def rmln() -> None:
    """One start against one of kmedoids.alternating, and two threads against one."""
    import kmedoids

    cmp, rows, starts = lm.cost_problem(lm.load_tokyo()), [], 400_000
    weighted = np.ascontiguousarray(cmp.distance * cmp.volume[:, None])

    def peer(centers: int) -> float:
        """Microseconds a start. The starts are drawn beforehand, as its own seeding is slow."""
        rng = np.random.default_rng(0)
        sites = [rng.choice(len(weighted), centers, replace=False) for _ in range(1000)]
        return timed(lambda: [kmedoids.alternating(weighted, s) for s in sites])[1] * 1e3

    def ours(centers: int, threads: int) -> float:
        return timed(lm.rmln, cmp, centers, starts, 1, threads)[1] * 1e6 / starts

    for u in (2, 4, 10, 20):
        # In turns, so that a slow moment falls on all alike.
        turns = [(peer(u), ours(u, 1), ours(u, 2)) for _ in range(5)]
        theirs, one, two = np.median(turns, axis=0)
        times = {"kmedoids_us": theirs, "ours_us": one}
        rows.append({"centers": u, **times, "ratio": theirs / one, "threads": one / two})
    table = show(rows)
    print("Geometric means:", {c: round(geometric_mean(table[c]), 2) for c in ("ratio", "threads")})


def tokyo() -> None:
    """solve under both rules, and against the saved RMLN protocol."""
    study = Study(root=ROOT)
    study.store.strict = True
    protocol = study.protocol(fitted=True)
    plans, seconds = timed(
        lambda: [lm.solve(study.problem(m, True), u, "cheapest") for m, u in protocol]
    )
    proven, gap = sum(p.proven for p in plans), max(p.gap for p in plans)
    print(f"cheapest: 40 in {seconds:.1f} s, {proven} proven, largest gap {gap:.4%}")
    ratios, seconds = timed(
        lambda: [lm.solve(p.problem, u).value / p.value for (_, u), p in protocol.items()]
    )
    print(f"nearest: 40 in {seconds:.1f} s, {min(ratios):.6f} to {max(ratios):.6f} of RMLN's value")
    rows = []
    for model in MODELS:
        for u in range(1, 5):
            best, seconds = timed(
                partial(lm.solve, study.problem(model, True), u, time_limit=LIMIT)
            )
            rows.append({"model": model, "centers": u, "proven": best.proven, "seconds": seconds})
    show(rows)


def _grown(factor: int) -> dict[str, Any]:
    """Tokyo with each zone split in `factor`, scattered by some 3 km."""
    base, rng = lm.load_tokyo(), np.random.default_rng(0)
    zones = base.zones[["lat", "lon"]].assign(demand=base.demand / factor)
    zones = zones.loc[zones.index.repeat(factor)].reset_index(drop=True)
    zones[["lat", "lon"]] += rng.normal(0, 0.03, (len(zones), 2))
    region = lm.read_region(zones.assign(id=zones.index), supplies=base.supplies)
    warm = lm.cost_problem(base)
    lm.rmln(warm, 2, 1), lm.solve(warm, 2)
    problem, build = timed(lambda: lm.cost_problem(region))
    return {
        "zones": len(zones),
        "build_s": build,
        "rmln_20000_s": timed(lambda: lm.rmln(problem, 10, 20_000))[1],
        "nearest_s": timed(lambda: lm.solve(problem, 10))[1],
        "cheapest_s": timed(lambda: lm.solve(problem, 10, "cheapest"))[1],
        "peak_mb": peak_mb(),
    }


def large() -> None:
    """Ten centers, at one and ten times Tokyo's zones; each in a new process."""
    show(apart(_grown, (1, 10)))


def _result(path: Path) -> Any:
    return json.loads(path.read_text())["result"]


def paper() -> None:
    """A real `make paper`, on a copy of the project."""
    with tempfile.TemporaryDirectory() as folder:
        copy_project(Path(folder))
        shutil.copy(ROOT / "Makefile", folder)
        options = [f"BIN={Path(sys.executable).parent}", "READY="]
        seconds = timed(
            partial(subprocess.run, ["make", "-s", "paper", *options], cwd=folder, check=True)
        )[1]
        parts = list(Path(folder, "data/results/all/paper").iterdir())
        same = [_result(p) == _result(ROOT / p.relative_to(folder)) for p in parts]
    print(f"{seconds / 60:.1f} minutes; {sum(same)} of {len(parts)} parts equal the committed ones")


def _ours(folder: Path, family: str) -> list[dict[str, Any]]:
    rows = []
    for file, count, optimum in pd.read_csv(folder / "optima.csv").itertuples(index=False):
        if not file.startswith(family):
            continue
        centers = None if np.isnan(count) else int(count)
        problem, _ = lm.read_instance(folder / file)
        best, seconds = timed(lm.solve, problem, centers, time_limit=LIMIT - 1)
        rows.append(
            {
                "file": file,
                "centers": centers,
                "above_percent": 100 * (best.value / optimum - 1),
                "gap_percent": 100 * best.gap,
                "proven": best.proven,
                "seconds": seconds,
                "value": best.value,
            }
        )
    return rows


def _time_peer(peer: str, folder: Path, rows: list[dict[str, Any]]) -> None:
    """Add the peer's seconds to each of our rows that has a number of centers, until it gives out."""
    misses = 0
    for row in rows:
        if not row["centers"] or misses == 3:
            continue
        script = ROOT / "benchmarks" / "peers.py"
        command = [sys.executable, script, peer, folder / row["file"], str(row["centers"])]
        try:
            printed = subprocess.check_output(command, timeout=LIMIT + 5).split()
        except subprocess.TimeoutExpired:
            misses += 1
            continue
        misses = 0
        value, row[peer] = map(float, printed[-2:])
        if abs(value - row["value"]) > 0.5:
            print(f"{peer} gives {value} on {row['file']}, and we {row['value']}")


def orlib(folder: Path) -> None:
    """OR-Library. A peer is dropped once it has missed the limit on three instances running."""
    rows, peers = _ours(folder, "orlib"), ("pbp-pmedian", "spopt")
    for peer in peers:
        _time_peer(peer, folder, rows)
    table = show(rows)
    for peer in peers:
        both = table.dropna(subset=peer)
        ours, theirs = both["seconds"].sum(), both[peer].sum()
        print(
            f"{peer} finished {len(both)} in {theirs:.1f} s; we took {ours:.2f} s on those: {theirs / ours:.0f}×"
        )


def tsplib(folder: Path) -> None:
    """TSPLIB."""
    show(_ours(folder, "tsplib"))


def main() -> None:
    public = orlib, tsplib, pmedcap, sjc  # these read the folder of instances
    own = rmln, neighbours, startup, reading, tokyo, large, zones3000, zones10000, deadline
    parts: dict[str, Any] = {f.__name__: f for f in (*own, pooled, *public, paper)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; all by default")
    parser.add_argument("--instances", type=Path, help="the folder that holds optima.csv")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    packages = ("numba", "scipy", "kmedoids", "pbp-pmedian", "spopt", "highspy")
    versions = {found.name: found.version for found in distributions()}
    print(platform.machine(), os.cpu_count(), "cores, Python", platform.python_version())
    print(", ".join(f"{name} {versions.get(name, 'missing')}" for name in packages))
    warm = lm.cost_problem(lm.load_tokyo())  # compile before anything is timed
    lm.rmln(warm, 2, 1), lm.solve(warm, 2), lm.solve(warm, 2, "cheapest")
    for name in args.parts or parts:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        if parts[name] not in public:
            parts[name]()
        elif args.instances:
            parts[name](args.instances)
        else:
            print("Skipped: give INSTANCES, as docs/performance.md describes.")


if __name__ == "__main__":
    main()
