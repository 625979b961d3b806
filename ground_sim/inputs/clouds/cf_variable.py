"""Which variable of a NetCDF file is total cloud cover."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs.clouds.grib_codes import ECMWF_STATISTICS, ENSEMBLE_MEANS
from ground_sim.inputs.formats.text import listing, plain, quote
from ground_sim.scenario import Floats

_NAMES = re.compile(
    r"tcc|clt|clct|cldtot|tcdc(?:clm|surface|entire\w*)?"
    r"|(?:total)?clouds?(?:cover(?:age)?|areafraction)?"
    r"|totalcloud(?:amount|fraction|coverentire\w*)"
)
# CF's own attributes, and those in which cfgrib, wgrib2, THREDDS, NCL and NOAA's reanalyses keep
# what the GRIB said.
_DESCRIPTIONS = (
    *("standard_name", "long_name", "level", "GRIB_typeOfLevel", "Grib2_Level_Desc"),
    *("Grib_Statistical_Interval_Type", "Grib2_Statistical_Process_Type"),
    *("level_type", "type_of_derived_forecast", "level_desc", "statistic"),
)
# The variable's own name, and the attributes in which converters keep an earlier one.
_CODES = ("shortname", "gribshortname", "gribcfvarname", "originalname")
_LAYER_CODE = re.compile(
    # ECMWF and NCEP; CMIP and CORDEX, where `tcdc_clm` is NCEP's whole column; DWD; CAM and MERRA
    r"\b(?:[lmh]cc|[lmh]cdc|cl[lh]|clc[lmh])\b|(?:^|; )clm\b|\bcl[lmh](?:calipso|modis)"
    r"|\b(?:clds?|clouds?|cfrac|cf) ?(?:low?|mid|med|hgh|high|hi|[lmh])\b"
    r"|\b(?:low|mid|middle|medium|high|[lmh]) ?(?:cld|cloud)"
    # NCEP's levels, as GrADS and NCL abbreviate and number them
    r"|cdc (?:\w+ )?(?:[lmhbc]cy|l2(?:11|14|24|34|44))\b|cdc ?(?:[lmhc]cll?|bl?cll?)\b"
    # The parameter's number, as CDO and wgrib2 write it
    r"|\bvar(?:7[2-5]|18[5-8])\b|\bparam[2-5] 6 0\b|\bvar ?0 6 [2-5]\b"
)
_STATISTIC_CODE = re.compile(r"(?:tcc|clt|clct|tcdc) ?(sd|std|stde?v|spr|sprd|spread|var|prob)\b")
# Free text also tells how a total was made, so only the words that say what it is count.
_NOTES = ("description", "desc", "vardesc", "longname", "title", "comment")
_ASIDE = re.compile(
    r"\b(?:from|using|with|without|see|by|based|derived|computed|calculated|assuming|after|not|no"
    r"|sum|combin\w+|includ\w+|exclud\w+|where|which|when)\b"
)
_NOTED_LAYER = re.compile(
    r"\b(?:low|mid|middle|medium|high|convective|boundary layer)"
    r"(?= (?:(?:level|altitude|type|layer|etage) )?cloud| level| layer|$)"
)
_SEVERAL_LAYERS = re.compile(r"\blow\b.*\bhigh\b|\bhigh\b.*\blow\b|\band convective|convective and")
_NOTED_STATISTIC = re.compile(
    r"\b(?:spread|std|stde?v|stddev|deviation|variance|probability|percentile|quantile|anomaly"
    r"|standard error|uncertainty)\b"
)
_FILE_STATISTIC = re.compile(r"\b(?:spread|standard deviation)\b")
_AMONG_OTHERS = re.compile(r"\b(?:and|or)\b|(?<!the )(?<!the ensemble )\bmean\b")
_WHOLE_COLUMN = re.compile(
    r"(?:single|(?:entire|whole|total) atmosphere)(?: layer)+|(?:all|every) (?:\w+ )?layers?"
    r"|low (?:mid|middle|medium) (?:and )?high[^;]*|includ(?:es|ing) [^;]*"
)
_LAYER = re.compile(
    r"\b(?:(?:low|mid|middle|medium|high)(?! res)|convective|stratiform|boundary|layer|isobaric"
    r"|hybrid|sigma|\w+cloudlayer|(?:model|pressure) levels?|\d* ?(?:mb|hpa))\b"
)
_STATISTIC = re.compile(
    r"\b(?:spread|sprd|sd|std|stde?v|stddev|deviation|variance|prob|probability|percentile|quantile"
    r"|threshold|anomaly|error|uncertainty|(?<!\d )(?:max|min)(?:imum)?(?! random| overlap)"
    r"|p\d\d(?= ;))\b"
)
_PLAIN_METHODS = {"point", "mean", "median", "mode", "average", "instantaneous"}
_PRESSURES = ("pa", "hpa", "mb", "mbar", "millibar", "millibars")
_SCREEN_HEIGHT_M = 10  # Fields of the surface are often filed under a height up to this.


def attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)) if name in variable.ncattrs() else ""


def attributes_like(owner: Any, keys: tuple[str, ...]) -> dict[str, str]:
    """Those of a variable or a file that have one of these `plain` names, and are not blank."""
    texts = {key: attribute(owner, key).strip() for key in owner.ncattrs() if plain(key) in keys}
    return {key: text for key, text in texts.items() if text}


def numbers(values: Any) -> Floats:
    """NaN where a value is missing."""
    filled: Floats = np.ma.filled(np.ma.asarray(values, dtype=float), math.nan)
    return filled


def cover_variable(data: Any, name: str | None, path: Path) -> Any:
    """`name` is the variable, if the user has chosen one."""
    variables = data.variables
    if name in variables:
        return variables[name]
    tests = (
        lambda key: _NAMES.fullmatch(plain(key)),
        lambda key: attribute(variables[key], "standard_name") == "cloud_area_fraction",
        lambda key: "total cloud" in attribute(variables[key], "long_name").lower(),
    )
    found: list[str] = []
    problem = f"no variable {quote(name)}" if name else "no one variable is total cloud cover"
    unfit = ""
    for test in () if name else tests:
        reasons = {key: why_not_total(data, variables[key]) for key in filter(test, variables)}
        if found := [key for key, reason in reasons.items() if not reason]:
            break
        unfit = unfit or next((f", as {quote(key)} is {why}" for key, why in reasons.items()), "")
    if len(found) != 1:
        raise InputError(
            f"{path}: {problem}{'' if found else unfit}; fetch the total, or set variable under "
            f"[clouds] from {listing(found or variables)}"
        )
    return variables[found[0]]


def why_not_total(data: Any, variable: Any) -> str:
    """What the variable says that it is instead of the cover of the whole sky, or else ""."""
    words = _words(variable.name, *(attribute(variable, key) for key in _DESCRIPTIONS))
    if layer := _LAYER.search(_WHOLE_COLUMN.sub("", words)):
        return f"one layer ({quote(layer[0].strip())})"
    codes = _words(variable.name, *attributes_like(variable, _CODES).values())
    notes = _notes(variable)
    for layer in (_LAYER_CODE.search(codes), *map(_noted_layer, notes)):
        if layer:
            return f"one layer ({quote(layer[0].strip('; '))})"
    names = dict.fromkeys([*variable.dimensions, *attribute(variable, "coordinates").split()])
    lone = [data[name] for name in names if name in data.variables and data[name].size == 1]
    # xarray gives a variable the lone coordinates of all the others, but cfgrib's word is its own.
    if not attribute(variable, "GRIB_typeOfLevel"):
        for level in filter(_is_aloft, lone):
            return f"one layer ({quote(level.name)})"
    methods = re.sub(r"\([^()]*\)", "", attribute(variable, "cell_methods")[:1000].lower())
    statistics = [
        *_STATISTIC.findall(f"{words} {_words(*(each.name for each in lone))}"),
        *_STATISTIC_CODE.findall(codes),
        *_noted_statistics(_NOTED_STATISTIC, notes),
        *(() if "mean" in words else _noted_statistics(_FILE_STATISTIC, _notes(data))),
        *(each for each in re.findall(r": *(\w+)\b(?!:)", methods) if each not in _PLAIN_METHODS),
        *{attribute(variable, "GRIB_dataType")}.intersection(ECMWF_STATISTICS),
        *{attribute(variable, "GRIB_stepType")}.intersection(("max", "min", "sd", "accum")),
    ]
    if attribute(variable, "GRIB_derivedForecast") not in ("", *map(str, ENSEMBLE_MEANS)):
        statistics.append("GRIB_derivedForecast")
    return f"a spread, a probability or the like ({quote(statistics[0])})" if statistics else ""


def _notes(owner: Any) -> list[str]:
    """The first sentence of each, up to any aside."""
    texts = attributes_like(owner, _NOTES).values()
    sentences = (re.split(r"[.;]\s|\n", text[:500])[0] for text in texts)
    return [_ASIDE.split(_words(each))[0].strip() for each in sentences]


def _noted_layer(note: str) -> re.Match[str] | None:
    return None if _SEVERAL_LAYERS.search(note) else _NOTED_LAYER.search(note)


def _noted_statistics(statistic: re.Pattern[str], notes: list[str]) -> list[str]:
    """In "mean and spread" it may be another variable's, and in "spread about the mean" not."""
    found = (statistic.search(note) for note in notes)
    return [each[0] for each in found if each and not _AMONG_OTHERS.search(each.string)]


def _words(*texts: str) -> str:
    text = " ; ".join(each[:500] for each in texts).replace("hPa", "hpa")
    return re.sub(r"[^a-z0-9;]+", " ", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _is_aloft(coordinate: Any) -> bool:
    units = plain(attribute(coordinate, "units"))
    if units in _PRESSURES:
        return True
    if not (attribute(coordinate, "positive") or attribute(coordinate, "axis") == "Z"):
        return False
    metres = 1000 if units == "km" else 1
    return bool(numbers(coordinate[...]).item() * metres > _SCREEN_HEIGHT_M)
