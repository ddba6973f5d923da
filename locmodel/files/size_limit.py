"""How many places a region may have."""

from .table import Matrix, Table

MAX_PLACES = 10_000  # zones and sites together, and supply points apart. A matrix then takes 800 MB
_REMEDIES = {
    "zones": "Merge neighbouring zones",
    "sites": "Keep fewer sites, or merge neighbouring zones",
    "supplies": "Merge neighbouring supply points",
}


def check_size(table: Table, count: int, what: str) -> None:
    """Refuse `count` places if they are too many. The error blames this table."""
    if count <= MAX_PLACES:
        return
    too_many = f"{count:,} {what} are more than the limit of {MAX_PLACES:,}"
    remedy = _REMEDIES.get(table.kind, "Keep fewer places")
    if isinstance(table, Matrix) or table.kind not in _REMEDIES:
        raise table.error(too_many, remedy)
    first_too_many = max(0, len(table) - (count - MAX_PLACES))
    raise table.error(too_many, remedy, first_too_many)
