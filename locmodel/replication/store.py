"""Saved results: written atomically, and reused only while they still fit the data and the code."""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..files.disk import committed, set_aside, to_json, write_file
from ..problem import Problem

FORMAT_VERSION = 1


def digest(*parts: Any) -> str:
    """A short hash of any values that JSON can hold, for use in a fingerprint."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:20]


def inputs_of(data: Problem | Iterable[Problem], algorithm: Any, **budget: Any) -> dict[str, Any]:
    """The fingerprint of a search: its problem or problems, its algorithm's version, and the rest."""
    hashes = data.fingerprint if isinstance(data, Problem) else [p.fingerprint for p in data]
    return {"data_and_parameters": hashes, "algorithm": algorithm, **budget}


class StaleResultError(ValueError):
    """A saved result is missing or no longer holds, and the store was told not to compute."""


@dataclass
class Store:
    """Results under `folder`, one JSON file each. Those under `fallback` are read, never written."""

    folder: Path
    fallback: Path | None = None
    region_of: Callable[[str], str] = lambda name: ""  # the region's name, to write in each file
    expects_results: bool = False  # say so when a result is missing, as well as when it is stale
    strict: bool = False  # raise where a result would have to be computed
    redo: Callable[[str], bool] = lambda name: False  # which results to compute even if they hold
    on_saved: Callable[[str], None] = lambda name: None
    reused: set[str] = field(default_factory=set)
    computed: set[str] = field(default_factory=set)

    def get(
        self,
        name: str,
        fingerprint: dict[str, Any],
        compute: Callable[[], Any],
        holds: Callable[[Any], bool],
        may_differ: bool = False,
    ) -> Any:
        """The saved result if it can be trusted. Otherwise say why not, compute it and save it.

        `fingerprint` lists all that the result depends on, and must equal the saved one. `holds`
        is a quick check of the saved result itself. With `may_differ`, it is no news that the
        fallback's result is for other settings.
        """
        own = self.folder / f"{name}.json"
        if self.redo(name) and name not in self.computed:
            return self._save(name, fingerprint, compute())

        path = own
        if self.fallback and not own.exists():
            path = self.fallback / f"{name}.json"
        result, fault = _load(path, fingerprint, holds)
        if not fault:
            if name not in self.computed:
                self.reused.add(name)
            return result

        if self.strict:
            raise StaleResultError(f"{name}: {fault}")
        is_news = path == own or not may_differ
        if is_news and (path.exists() or self.expects_results):
            print(f"Not reusing {name}: {fault}. Computing it afresh.", flush=True)
        result = compute()
        # Nobody asked for the old result to go, and it may have taken long to find.
        if own.exists() and not committed(own):
            set_aside(self.folder, [own])
        return self._save(name, fingerprint, result)

    def _save(self, name: str, fingerprint: dict[str, Any], result: Any) -> Any:
        """Returns the result as it will be read back."""
        result = json.loads(to_json(result))
        saved = {
            "region": self.region_of(name),
            "format_version": FORMAT_VERSION,
            "fingerprint": fingerprint,
            "result": result,
        }
        write_file(self.folder / f"{name}.json", to_json(saved))
        self.computed.add(name)
        self.on_saved(name)
        return result


def _load(path: Path, fingerprint: dict[str, Any], holds: Callable[[Any], bool]) -> tuple[Any, str]:
    """The saved result, and what is wrong with it: "" if nothing is."""
    try:
        saved = json.loads(path.read_text("utf-8"))
        if saved["format_version"] != FORMAT_VERSION:
            return None, f"its format, {saved['format_version']}, is not {FORMAT_VERSION}"
        changed = [key for key in fingerprint if saved["fingerprint"].get(key) != fingerprint[key]]
        if changed:
            return None, f"its fingerprint differs in {', '.join(changed)}"
        if not holds(saved["result"]):
            return None, "its replay gives another result"
        return saved["result"], ""
    except FileNotFoundError:
        return None, "none is saved"
    except (ValueError, LookupError, TypeError, AttributeError):
        return None, "the file is damaged"
