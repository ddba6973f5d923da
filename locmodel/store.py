"""Saved results: written atomically, and reused only while they still fit the data and the code."""

import hashlib
import json
import os
import re
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1
PACKAGE = Path(__file__).parent
# Where notebooks/ and data/ are: beside the package in a checkout, inside it once installed.
HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, and leave it untouched if it holds this already."""
    data = content.encode() if isinstance(content, str) else content
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:20]


def to_json(value: Any) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    return re.sub(r"\[\n[-+.\de,\s]+\]", lambda found: "".join(found[0].split()), text) + "\n"


class StaleResultError(ValueError):
    """A saved result is missing or no longer holds, and the store was told not to compute."""


@dataclass
class Store:
    """Results under `folder`, one JSON file each. Those under `fallback` are read, never written."""

    folder: Path
    fallback: Path | None = None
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
        fall_back: bool = True,
    ) -> Any:
        """The saved result if its fingerprint matches and it `holds`; else say why, and compute."""
        if name in self.computed or not self.redo(name):
            path = self.folder / f"{name}.json"
            if self.fallback and fall_back and not path.exists():
                path = self.fallback / f"{name}.json"
            result, fault = _load(path, fingerprint, holds)
            if not fault:
                self.reused |= {name} - self.computed
                return result
            if self.strict:
                raise StaleResultError(f"{name}: {fault}")
            if path.exists() or self.fallback is None:
                print(f"Not reusing {name}: {fault}. Computing it afresh.", flush=True)
        result = json.loads(to_json(compute()))
        saved = {"format_version": FORMAT_VERSION, "fingerprint": fingerprint, "result": result}
        write_file(self.folder / f"{name}.json", to_json(saved))
        self.computed.add(name)
        self.on_saved(name)
        return result


def _load(path: Path, fingerprint: dict[str, Any], holds: Callable[[Any], bool]) -> tuple[Any, str]:
    try:
        saved = json.loads(path.read_text("utf-8"))
        if saved["format_version"] != FORMAT_VERSION:
            return None, f"its format, {saved['format_version']}, is not {FORMAT_VERSION}"
        if changed := [
            key for key in fingerprint if saved["fingerprint"].get(key) != fingerprint[key]
        ]:
            return None, f"its fingerprint differs in {', '.join(changed)}"
        return saved["result"], "" if holds(saved["result"]) else "its replay gives another result"
    except FileNotFoundError:
        return None, "none is saved"
    except (ValueError, LookupError, TypeError, AttributeError):
        return None, "the file is damaged"
