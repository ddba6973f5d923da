"""The units of length that distances may come in. To add one, add a line to LENGTHS."""

from typing import NamedTuple


class Length(NamedTuple):
    km: float  # in one of it
    spellings: str  # a pattern for the ways that people write it, in lower case


LENGTHS = {
    "km": Length(1.0, "kms?|kilomet(re|er)s?"),
    "m": Length(0.001, "m|met(re|er)s?"),
    "mi": Length(1.609344, "mi|miles?"),
    "ft": Length(0.0003048, "ft|feet"),
    "yd": Length(0.0009144, "yds?|yards"),
    "nmi": Length(1.852, "nmi|nautical"),
}
KM_IN = {unit: length.km for unit, length in LENGTHS.items()}
