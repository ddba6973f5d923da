"""The paper's Table 1, and the land-price curve of its Appendix A."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from difflib import get_close_matches
from typing import Any

import numpy as np

from .checks import Floats, number, one_of

# The paper gives no unit for the distance in its land-price curve. These are our three readings.
LAND_CURVES = {"log10_km": "log10 of km", "log10_m": "log10 of metres", "ln_km": "ln of km"}


def _checked(default: Any, **rule: Any) -> Any:
    """A field with a rule for `_valid`. Any other field takes any number from 0 up."""
    return field(default=default, metadata=rule)


def _valid(parameter: Field[Any], value: Any) -> Any:
    name, rule = parameter.name, parameter.metadata
    if value is None and parameter.default is None:
        return None
    if "choices" in rule:
        return one_of(name, value, rule["choices"])
    value = number(name, value, 0, rule.get("most", np.inf))
    if value == 0 and rule.get("positive"):
        raise ValueError(f"{name} must be above 0, got {value}: no freight could move")
    return value


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Prices and trucks. The defaults are the paper's Table 1.

    Transport is the leg into a center, and delivery is the leg out of it. Prices are in the
    region's currency, and the defaults are Tokyo's, in yen. An instance cannot be changed: make
    another, or use `dataclasses.replace`.

    Parameters
    ----------
    land_area_m2, floor_area_m2 : float
        The land and the floor space that a center needs, in m² for each t/day that it handles.
    floor_price : float
        The rent of floor space, for a m² a day.
    land_a, land_b, land_c : float
        Appendix A's rent of land, for a m² a day: max(a, b − c · log(distance from the city
        center)). A zone's own `land_price` overrides it.
    land_curve : {"log10_km", "log10_m", "ln_km"} or None
        How to read that logarithm, whose unit the paper omits. None takes the region's reading.
    exponent : float
        Operating cost grows as volume ** exponent. From 0 to 1, where 1 has no economies of scale.
    transport_loading, delivery_loading : float
        How full a truck is, as a fraction of its capacity.
    transport_capacity_t, delivery_capacity_t : float
        A truck's capacity, in tonnes.
    transport_co2_g_km, delivery_co2_g_km : float
        A truck's CO2, in grams for each km.
    transport_rate_factor, delivery_rate_factor, land_price_factor : float
        Multiples of the region's own rates and land prices, for what-if questions. Not in the paper.
    center_capacity_t, center_minimum_t : float or None
        The most and the least that a center in use may handle, in t/day. A zone's own `capacity_t`
        or `minimum_t` overrides them. Not in the paper.

    Examples
    --------
    >>> import locmodel as lm
    >>> round(lm.Parameters().delivery_co2_g_tkm, 1)
    80.4
    >>> round(lm.Parameters(delivery_capacity_t=10).delivery_co2_g_tkm, 1)
    36.9
    """

    land_area_m2: float = 135.0
    floor_area_m2: float = 107.0
    floor_price: float = 39.4
    land_a: float = 3.03
    land_b: float = 154.5
    land_c: float = 39.9
    land_curve: str | None = _checked(None, choices=LAND_CURVES)
    exponent: float = _checked(0.75, most=1)
    transport_loading: float = _checked(0.807, positive=True, most=1)
    delivery_loading: float = _checked(0.764, positive=True, most=1)
    transport_capacity_t: float = _checked(7.16, positive=True)
    delivery_capacity_t: float = _checked(4.59, positive=True)
    transport_co2_g_km: float = 356.0
    delivery_co2_g_km: float = 282.0
    transport_rate_factor: float = 1.0
    delivery_rate_factor: float = 1.0
    land_price_factor: float = 1.0
    center_capacity_t: float | None = _checked(None, positive=True)
    center_minimum_t: float | None = None

    def __post_init__(self) -> None:
        for parameter in fields(self):
            value = _valid(parameter, getattr(self, parameter.name))
            object.__setattr__(self, parameter.name, value)

    @property
    def transport_co2_g_tkm(self) -> float:
        """g·m of equation (12), for each km."""
        return self.transport_co2_g_km / (self.transport_capacity_t * self.transport_loading)

    @property
    def delivery_co2_g_tkm(self) -> float:
        """h·n of equation (12), for each km."""
        return self.delivery_co2_g_km / (self.delivery_capacity_t * self.delivery_loading)

    def land_price(
        self, distance_km: Floats, curve: str = "log10_km", floor_km: float | None = None
    ) -> Floats:
        """Appendix A, item 2, in yen/m²·day. The logarithm has a pole, so we take under 1 km as 1 km.

        The paper gives no unit of distance. `floor_km` sets it, for the printed log10: it is the
        radius at which Table 1's curve falls to its floor.
        """
        km = np.maximum(distance_km, 1.0)
        logs = {"log10_km": np.log10(km), "log10_m": np.log10(1000 * km), "ln_km": np.log(km)}
        log = logs[self.land_curve or curve]
        if floor_km is not None and self.land_curve is None:
            log = np.log10(km / floor_km) + log_at_land_floor()
        return np.maximum(self.land_a, self.land_b - self.land_c * log)


def log_at_land_floor() -> float:
    """The logarithm of the distance at which Table 1's land price falls to its floor."""
    table_1 = Parameters()
    return (table_1.land_b - table_1.land_a) / table_1.land_c


def parameters_from(changes: Mapping[str, Any]) -> Parameters:
    """Table 1 with the changes of a notebook's `SET`, whose names may be misspelt."""
    if not isinstance(changes, Mapping):
        raise ValueError(
            f'SET must be a dictionary, such as {{"floor_price": 30}}, got {changes!r}. '
            "With papermill, pass it with -y"
        )
    for name in changes:
        require_parameter(name)
    return Parameters(**changes)


def require_parameter(name: str) -> None:
    names = [parameter.name for parameter in fields(Parameters)]
    if name not in names:
        close = get_close_matches(str(name), names, n=1)
        guess = f". Did you mean {close[0]!r}?" if close else ""
        raise ValueError(f"{name!r} is not one of {', '.join(names)}{guess}")


def changed_parameters(parameters: Parameters) -> dict[str, Any]:
    """The fields that differ from their defaults."""
    defaults = vars(Parameters())
    return {name: value for name, value in vars(parameters).items() if value != defaults[name]}


def parameter_changes(parameters: Parameters) -> list[str]:
    """Each changed field in words, such as "floor_price = 30, not 39.4"."""
    changes = []
    for name, value in changed_parameters(parameters).items():
        change = f"{name} = {value_text(value)}"
        default = getattr(Parameters(), name)
        if default is not None:
            change += f", not {value_text(default)}"
        changes.append(change)
    return changes


def value_text(value: float | str) -> str:
    """A field's value in full, so that two values never look alike."""
    return str(value).removesuffix(".0")
