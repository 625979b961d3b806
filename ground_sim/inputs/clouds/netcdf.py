"""A forecast in NetCDF, with CF conventions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs.cells.units import UNITS
from ground_sim.inputs.clouds.source import Source, Step, check_grid_size, import_reader
from ground_sim.inputs.formats.text import listing, plain, quote
from ground_sim.inputs.limits import MAX_FORECAST_FIELDS
from ground_sim.scenario import Floats

_NAMES = re.compile(
    r"tcc|clt|clct|cldtot|tcdc(?:clm|entire\w*)?|(?:total)?clouds?(?:cover(?:age)?|areafraction)?"
    r"|totalcloud(?:amount|fraction|coverentire\w*)"
)
_AXES = {
    "latitude": (("lat", "lats", "latitude"), "degrees?n(?:orth)?"),
    "longitude": (("lon", "lons", "longitude"), "degrees?e(?:ast)?"),
}


@contextmanager
def open_netcdf(path: Path, name: str | None) -> Iterator[Source]:
    """`name` is the variable, if the user has chosen one."""
    netcdf = import_reader("netCDF4", path)
    try:
        with netcdf.Dataset(path.resolve()) as data:
            _check_length(data, path)
            yield _Cover(data, _variable(data, name, path), path).source(netcdf)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(
            f"{path}: not a NetCDF forecast that can be read ({quote(error)}); fetch it again"
        ) from None


def _check_length(data: Any, path: Path) -> None:
    """The library reads the missing end of a classic file as zeros, which would be a clear sky."""
    if data.data_model.startswith("NETCDF3"):
        least_bytes = sum(each.size * each.dtype.itemsize for each in data.variables.values())
        if path.stat().st_size <= least_bytes:
            raise InputError(f"{path}: the file is cut short; fetch it again")


def _attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)) if name in variable.ncattrs() else ""


def _numbers(values: Any) -> Floats:
    numbers: Floats = np.ma.filled(np.ma.asarray(values, dtype=float), math.nan)
    return numbers


def _variable(data: Any, name: str | None, path: Path) -> Any:
    variables = data.variables
    tests = (
        lambda key: _NAMES.fullmatch(plain(key)),
        lambda key: _attribute(variables[key], "standard_name") == "cloud_area_fraction",
        lambda key: "total cloud" in _attribute(variables[key], "long_name").lower(),
    )
    found = [name] if name in variables else []
    for test in () if name else tests:
        found = found or list(filter(test, variables))
    if len(found) != 1:
        problem = f"no variable {quote(name)}" if name else "no one variable is total cloud cover"
        raise InputError(
            f"{path}: {problem}; set variable under [clouds] from {listing(found or variables)}"
        )
    return variables[found[0]]


class _Cover:
    """The variable of cloud cover, and the coordinates that share its dimensions."""

    def __init__(self, data: Any, variable: Any, path: Path) -> None:
        self._variable, self._path = variable, path
        self._where = f"{path}, variable {quote(variable.name)}"
        self._coordinates = [
            each
            for each in data.variables.values()
            if each is not variable and set(each.dimensions) <= set(variable.dimensions)
        ]
        self._lat, self._lon = map(self._axis, _AXES)
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        spatial = {*self._lat.dimensions, *self._lon.dimensions}
        self._space = {name: size for name, size in sizes.items() if name in spatial}
        self._rest = {name: size for name, size in sizes.items() if name not in spatial}
        check_grid_size(math.prod(self._space.values()), path)
        if math.prod(self._rest.values()) > MAX_FORECAST_FIELDS:
            raise InputError(
                f"{self._where}: over the limit of {MAX_FORECAST_FIELDS:,} fields; keep fewer times"
            )

    def source(self, netcdf: Any) -> Source:
        clock, lead = self._clock()
        timed = {name for each in (clock, lead) if each is not None for name in each.dimensions}
        if extra := [name for name, size in self._rest.items() if size > 1 and name not in timed]:
            raise InputError(
                f"{self._where}: it also varies with {listing(extra)}; save one member or level, "
                "or their mean"
            )
        shape = tuple(self._rest.values())
        counts = np.broadcast_to(self._aligned(clock, self._rest), shape)
        leads_s = np.broadcast_to(0.0 if lead is None else self._leads_s(lead), shape)
        if not np.isfinite(counts + leads_s).all():
            raise InputError(f"{self._where}: some of its times are missing; fetch it again")
        calendar = _attribute(clock, "calendar") or "standard"
        dates = netcdf.num2date(counts.ravel(), clock.units, calendar) if counts.size else ()
        units, steps = _attribute(self._variable, "units"), []
        for index, date in zip(np.ndindex(shape), dates, strict=True):
            time = datetime.fromisoformat(date.isoformat(timespec="seconds") + "Z")
            time += timedelta(seconds=round(leads_s[index] + date.microsecond / 1e6))
            steps.append(Step(time, time, units, partial(self._field, index)))
        return Source(steps, self._grid)

    def _axis(self, standard_name: str) -> Any:
        names, units = _AXES[standard_name]
        for each in self._coordinates:
            is_marked = _attribute(each, "standard_name") == standard_name
            if is_marked or re.fullmatch(units, plain(_attribute(each, "units"))):
                return each
        for each in self._coordinates:
            if each.name.lower() in names:
                return each
        raise InputError(f"{self._where}: it has no {standard_name}; save the file with that in it")

    def _clock(self) -> tuple[Any, Any]:
        """The variable of times, and that of the lead times to add to them, or else None."""
        clocks = [each for each in self._coordinates if " since " in _attribute(each, "units")]
        clocks = [each for each in clocks if set(each.dimensions) <= set(self._rest)]
        if not clocks:
            raise InputError(
                f"{self._where}: it has no time with units such as 'hours since 2026-06-01'; "
                "save the file with one"
            )

        def is_run(clock: Any) -> bool:
            return _attribute(clock, "standard_name") == "forecast_reference_time"

        clock = min(clocks, key=lambda each: (each.name != "valid_time", is_run(each), -each.size))
        leads = [
            each
            for each in self._coordinates
            if _attribute(each, "standard_name") == "forecast_period" or each.name == "step"
        ]
        is_valid = clock.name == "valid_time" or _attribute(clock, "standard_name") == "time"
        return clock, leads[0] if leads and not is_valid else None

    def _leads_s(self, lead: Any) -> Floats:
        unit = plain(_attribute(lead, "units"))
        if not unit or unit not in UNITS["every"]:
            raise InputError(
                f"{self._where}: the unit of {quote(lead.name)} is not known; use hours"
            )
        return self._aligned(lead, self._rest) * UNITS["every"][unit]

    def _aligned(self, coordinate: Any, sizes: dict[str, int]) -> Floats:
        """Its values, with the axes of `sizes` in their order."""
        own = list(coordinate.dimensions)
        values = _numbers(coordinate[...]).transpose([own.index(n) for n in sizes if n in own])
        return values.reshape([size if name in own else 1 for name, size in sizes.items()])

    def _grid(self) -> tuple[Floats, Floats]:
        return self._aligned(self._lat, self._space), self._aligned(self._lon, self._space)

    def _field(self, index: tuple[int, ...]) -> Floats:
        at = dict(zip(self._rest, index, strict=True))
        key = tuple(at.get(name, slice(None)) for name in self._variable.dimensions)
        return _numbers(self._variable[key])
