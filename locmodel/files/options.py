"""What one call to `read_region` asks for, and the log of what it has to tell the user."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..checks import number, one_of
from .vocabulary import DAYS_IN, HEADERS, UNITS, as_text, is_value, likely, meaning, squeeze

EQUAL_DEMAND = ("demand", "1")  # the role and header that count every zone alike
LONGEST_HEADER = 500  # characters; a longer cell is a shape, or a line that was split wrongly
_ROLES = {squeeze(role): role for columns in HEADERS.values() for role in columns}
_ROLES |= {"distance": "km", "x": "x_km", "y": "y_km"}
_ROLES |= {"capacity": "capacity_t", "minimum": "minimum_t"}


@dataclass(frozen=True)
class Options:
    """The arguments of `read_region` that are not tables."""

    encoding: str | None = None
    decimal: str | None = None
    distance_unit: str | None = None
    rows: str | None = None
    per: str | None = None
    blank_demand: float | None = None
    columns: Sequence[tuple[str, str]] = ()  # role and header

    def __post_init__(self) -> None:
        choices: dict[str, Any] = {
            "decimal": (".", ","),
            "rows": ("zones", "sites"),
            "distance_unit": UNITS,
            "per": DAYS_IN,
        }
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), allowed)
        if self.blank_demand is not None:
            number("blank_demand", self.blank_demand)

    def roles(self, kind: str, row: Sequence[Any]) -> set[str]:
        """The columns of this kind of table that the row's cells could name."""
        short = [cell for cell in row[:200] if len(as_text(cell)) <= LONGEST_HEADER]
        words = [cell for cell in short if not is_value(cell)]
        found = {role for role in HEADERS[kind] for cell in words if likely(role, cell)}
        found |= {role for cell in words if (role := meaning(kind, cell))}
        for role, header in set(self.columns) - {EQUAL_DEMAND}:
            if role in HEADERS[kind] and squeeze(header) in map(squeeze, row):
                found.add(role)
        return found


@dataclass(frozen=True)
class Log:
    """The stages only add to it. It is read for the finished region and its warnings."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cost_warnings: list[str] = field(default_factory=list)  # these do not concern a p-median
    skipped: list[str] = field(default_factory=list)  # tables that were seen, and perhaps not read
    used: set[Any] = field(default_factory=set)  # the options and `columns` that had an effect


def role_pairs(columns: Mapping[str, str | Sequence[str]] | None) -> list[tuple[str, str]]:
    """The argument `columns`, as pairs of a role and a header."""
    if not isinstance(columns, Mapping | None):
        raise ValueError(f"columns must be like {{'demand': 'POP'}}, got {columns!r}")
    pairs = []
    for name, headers in (columns or {}).items():
        role = _ROLES.get(squeeze(name), name)
        one_of("a column's role", role, dict.fromkeys(_ROLES.values()))
        several = headers if isinstance(headers, list | tuple) else [headers]
        pairs += [(role, as_text(header)) for header in several]
    return pairs


def flag(column: str, header: Any = "HEADER") -> str:
    """What to type, to say which header is a column."""
    text = as_text(header)
    in_a_shell = shlex.quote(f"{column}={text}")
    in_python = {column: text}
    return f"--column {in_a_shell} (columns={in_python})"
