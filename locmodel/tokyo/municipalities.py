"""Tokyo's 283 zones, with names and estimated populations, from the sources in data/raw."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from ..region import listed, straight_km

DATE = "2001-10-01"  # the paper lists no zones; on this date the count matches its 283
PREFECTURES = {"11": "Saitama", "12": "Chiba", "13": "Tokyo", "14": "Kanagawa"}
# Tokyo, Yokohama and Kawasaki count by ward, and Chiba city as a whole.
LEFT_OUT = ["13100", "14100", "14130", *(str(code) for code in range(12101, 12107))]
SAITAMA_CITY = "11100"  # formed in May 2001, though the gazetteer lists it from 2003
MERGED = {  # codes of 1990 → codes of 2001
    "11204": "11100", "11205": "11100", "11220": "11100", "13216": "13229", "13217": "13229",
    "13226": "13228", "13306": "13228", "11466": "11243", "12326": "12232", "12327": "12231",
}  # fmt: skip
REDIVIDED = ["14109", "14113", "14117", "14118"]  # two wards of Yokohama became four
ROMANISED = {  # model-labelled: neither source has these names, or has them whole
    "11364": "Yoshida", "11366": "Ryokami", "11367": "Otaki", "11368": "Arakawa",
    "11382": "Kodama", "11384": "Kamiizumi", "11405": "Okabe", "12209": "Sawara",
    "12214": "Yokaichiba", "12341": "Shimofusa", "12343": "Taiei", "12344": "Omigawa",
    "12345": "Yamada", "12346": "Kurimoto", "12348": "Hikata", "12361": "Unakami",
    "12362": "Iioka", "12381": "Hikari", "12382": "Nosaka", "12442": "Isumi", "12444": "Ohara",
    "12445": "Misaki", "12461": "Tomiura", "12462": "Tomiyama", "12464": "Miyoshi",
    "12465": "Shirahama", "12466": "Chikura", "12467": "Maruyama", "12468": "Wada",
    "12472": "Amatsukominato",
}  # fmt: skip


def verify(raw: Path) -> list[str]:
    """Check the sources against SHA256SUMS, and return their names."""
    lines = [line.split() for line in (raw / "SHA256SUMS").read_text("utf-8").splitlines()]
    for expected, name in lines:
        if hashlib.sha256((raw / name).read_bytes()).hexdigest() != expected:
            raise ValueError(f"{name} does not match its checksum in SHA256SUMS: restore the file")
    return [name for _, name in lines]


def build_zones(raw: Path) -> pd.DataFrame:
    verify(raw)
    towns = pd.read_csv(raw / "municipalities.csv", dtype=str, keep_default_na=False)
    towns = towns.assign(
        id=towns["entry_id"].str[:5],
        lat=towns["latitude"].astype(float),
        lon=towns["longitude"].astype(float),
    )
    valid = (towns["valid_from"] <= DATE) & (
        (towns["valid_to"] == "") | (towns["valid_to"] >= DATE)
    )
    mainland = towns["lat"] >= 34.85
    towns = towns[(valid | (towns["id"] == SAITAMA_CITY)) & mainland & ~towns["id"].isin(LEFT_OUT)]
    towns = towns.set_index("id").sort_index()
    towns["prefecture"] = towns.index.str[:2].map(PREFECTURES)
    deaths = _read_by_code(raw / "expected_deaths_1990.csv")
    zones = _names(towns, deaths, raw).join(towns[["prefecture", "lat", "lon"]])
    return zones.join(_population(towns, deaths, raw)).reset_index()


def _read_by_code(path: Path) -> pd.DataFrame:
    """A table indexed by its first column, as text. pandas 2.2 turns an `index_col` into numbers."""
    table = pd.read_csv(path, dtype={0: str})
    return table.set_index(table.columns[0])


def _names(towns: pd.DataFrame, deaths: pd.DataFrame, raw: Path) -> pd.DataFrame:
    """Each zone's name in English and in Japanese, and where the English one came from."""
    english = _read_by_code(raw / "names_en.csv")["cityAlphabet"]
    sourced = english.combine_first(deaths["AREANAME"]).reindex(towns.index)
    last_word = sourced.str.split().str[-1]
    without_suffix = last_word.str.split("-").str[0]
    plain = without_suffix.fillna(pd.Series(ROMANISED))
    if plain.isna().any():
        unnamed = listed(plain.index[plain.isna()].tolist())
        raise ValueError(f"the sources in {raw} give no English name for these zones: {unnamed}")

    ward_of = towns["countyname"].where(towns["suffix"] == "区", "")
    japanese = ward_of + towns["body"] + towns["suffix"]
    japanese = japanese.mask(japanese.duplicated(keep=False), towns["prefname"] + japanese)
    source = np.where(sourced.isna(), "model-labelled", "sourced")
    name = _told_apart(plain, towns, ward_of)
    return pd.DataFrame({"name": name, "name_ja": japanese, "name_source": source})


def _told_apart(plain: pd.Series, towns: pd.DataFrame, ward_of: pd.Series) -> pd.Series:
    """A ward gains its city, a repeated name its prefecture, and one still repeated its kind."""
    city = ward_of.map({"横浜市": "Yokohama", "川崎市": "Kawasaki"})
    needs_a_place = city.notna() | plain.duplicated(keep=False)
    place = city.fillna(towns["prefecture"])
    name = plain.mask(needs_a_place, plain + " (" + place + ")")

    kind = towns["suffix"].map({"市": "city", "区": "ward", "町": "town", "村": "village"})
    with_kind = plain + " " + kind + " (" + towns["prefecture"] + ")"
    return name.mask(name.duplicated(keep=False), with_kind)


def _population(towns: pd.DataFrame, deaths: pd.DataFrame, raw: Path) -> pd.DataFrame:
    """Expected deaths are nearly proportional to population; GeoNames sets the scale."""
    expected = deaths["eb2564"].rename(index=MERGED).groupby(level=0).sum().reindex(towns.index)
    expected[REDIVIDED] = expected[REDIVIDED].sum() / len(REDIVIDED)

    places = pd.read_csv(raw / "geonames.csv", keep_default_na=False)
    spellings = [set(names.split("|")) for names in places["names_ja"]]
    km = straight_km(
        towns[["lat", "lon"]].to_numpy(), places[["latitude", "longitude"]].to_numpy(), True
    )
    named = [
        [bool({body, body + suffix} & names) for names in spellings]
        for body, suffix in zip(towns["body"], towns["suffix"], strict=True)
    ]
    km = np.where(np.array(named) & (km <= 6), km, np.inf)
    nearest = pd.Series(places["population"].to_numpy()[km.argmin(axis=1)], towns.index)
    geonames = nearest.where(np.isfinite(km.min(axis=1)))

    estimate = (expected * (geonames / expected).median()).fillna(geonames)
    method = np.select(
        [expected.notna(), geonames.notna()], ["expected deaths", "GeoNames"], "median of its kind"
    )
    # The rest are all outlying, as are those known from GeoNames alone; but none of those is a village.
    peers = estimate.where((method == "GeoNames") | (towns["suffix"] == "村"))
    estimate = estimate.fillna(peers.groupby(towns["suffix"]).transform("median"))
    return pd.DataFrame({"population": estimate.round().astype(int), "population_method": method})
