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
from ground_sim.inputs.clouds.cf_time import TimeUnits, has_origin, parse_time_units, unit_s
from ground_sim.inputs.clouds.cf_variable import attribute, cover_variable, numbers, why_not_total
from ground_sim.inputs.clouds.cf_zone import in_utc
from ground_sim.inputs.clouds.source import Source, Step, check_grid_size, import_reader
from ground_sim.inputs.formats.text import listing, plain, quote
from ground_sim.inputs.limits import MAX_FORECAST_FIELDS
from ground_sim.scenario import Floats

_RUN = re.compile(r"ref(?:erence)?time|init|analysistime|basetime|run(?:time)?$")
_VALID = re.compile("valid|verif")
_LEADS = ("step", "forecastperiod", "leadtime", "lead", "forecasthour")
# ERA5 has its final values under one version, and its newest under another.
_VERSIONS = "expver"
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
            yield _Cover(data, cover_variable(data, name, path), path).source(netcdf)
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


def _says(clock: Any, words: re.Pattern[str]) -> bool:
    texts = (clock.name, attribute(clock, "standard_name"), attribute(clock, "long_name"))
    return any(words.search(plain(text)) for text in texts)


def _is_run(clock: Any) -> bool:
    """Whether these are the times at which forecasts began, and not those that they are for."""
    if (name := attribute(clock, "standard_name")) in ("time", "forecast_reference_time"):
        return name != "time"
    return _says(clock, _RUN) and not _says(clock, _VALID)


class _Cover:
    """The variable of cloud cover, and the coordinates that share its dimensions."""

    def __init__(self, data: Any, variable: Any, path: Path) -> None:
        self._variable = variable
        self._where = f"{path}, variable {quote(variable.name)}"
        self._doubts: list[str] = []
        if reason := why_not_total(data, variable):
            self._doubts.append(f"{self._where}: it is used as total cloud cover, but is {reason}")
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
        versions = self._rest.pop(_VERSIONS) if self._rest.get(_VERSIONS) == 2 else 1
        check_grid_size(math.prod(self._space.values()) * versions, path)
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
        times_s = np.broadcast_to(self._times_s(clock), shape)
        leads_s = np.broadcast_to(0.0 if lead is None else self._leads_s(lead), shape)
        if not np.isfinite(times_s + leads_s).all():
            raise InputError(f"{self._where}: some of its times are missing; fetch it again")
        calendar = attribute(clock, "calendar") or "standard"
        time_units = self._time_units(clock)
        origin = f"seconds since {time_units.date}"
        dates = netcdf.num2date(times_s.ravel(), origin, calendar) if times_s.size else ()
        units, steps = attribute(self._variable, "units"), []
        shown = [datetime.fromisoformat(date.isoformat(timespec="seconds")) for date in dates]
        times = in_utc(shown, time_units, clock, self._where, self._doubts)
        for index, date, time in zip(np.ndindex(shape), dates, times, strict=True):
            time += timedelta(seconds=round(leads_s[index] + date.microsecond / 1e6))
            steps.append(Step(time, time, units, partial(self._field, index)))
        return Source(steps, self._grid, self._doubts)

    def _axis(self, standard_name: str) -> Any:
        names, units = _AXES[standard_name]
        for each in self._coordinates:
            is_marked = attribute(each, "standard_name") == standard_name
            if is_marked or re.fullmatch(units, plain(attribute(each, "units"))):
                return each
        for each in self._coordinates:
            if each.name.lower() in names:
                return each
        raise InputError(f"{self._where}: it has no {standard_name}; save the file with that in it")

    def _clock(self) -> tuple[Any, Any]:
        """The variable of times, and that of the lead times to add to them, or else None."""
        clocks = [each for each in self._coordinates if has_origin(attribute(each, "units"))]
        clocks = [each for each in clocks if set(each.dimensions) <= set(self._rest)]
        if not clocks:
            raise InputError(
                f"{self._where}: it has no time with units such as 'hours since 2026-06-01'; "
                "save the file with one"
            )
        clock = min(clocks, key=lambda each: (each.name != "valid_time", _is_run(each), -each.size))
        leads = [
            each
            for each in self._coordinates
            if attribute(each, "standard_name") == "forecast_period" or plain(each.name) in _LEADS
            if set(each.dimensions) <= set(self._rest) and not has_origin(attribute(each, "units"))
        ]
        if not leads or _is_run(clock):
            return clock, next(iter(leads), None)
        is_valid = attribute(clock, "standard_name") == "time" or _says(clock, _VALID)
        if is_valid or any(map(_is_run, clocks)) or not self._needs_lead(clock, leads[0]):
            return clock, None
        return clock, leads[0]

    def _needs_lead(self, clock: Any, lead: Any) -> bool:
        """For times that do not say what they are. Valid times advance with their lead times."""
        times_s, leads_s = np.broadcast_arrays(self._times_s(clock), self._leads_s(lead))
        if not leads_s.any():
            return False
        if len(np.unique(times_s)) < times_s.size:
            return True
        if attribute(clock, "axis") == "T" or (times_s.size > 1 and np.ptp(times_s - leads_s) < 1):
            return False
        is_run = bool(lead.name == "step")  # as cfgrib names them
        self._doubts.append(
            f"{self._where}: {quote(lead.name)} is {'' if is_run else 'not '}added to "
            f"{quote(clock.name)}; to confirm or change that, give the latter the standard_name "
            "forecast_reference_time, or time if it is the valid time"
        )
        return is_run

    def _time_units(self, clock: Any) -> TimeUnits:
        try:
            return parse_time_units(attribute(clock, "units"))
        except ValueError as problem:
            raise InputError(
                f"{self._where}: in the units of {quote(clock.name)}, {problem}; save the file "
                "with units such as 'hours since 2026-06-01 06:00 +00:00'"
            ) from None

    def _times_s(self, clock: Any) -> Floats:
        units = self._time_units(clock)
        return self._aligned(clock, self._rest) * units.unit_s + units.shift_s

    def _leads_s(self, lead: Any) -> Floats:
        try:
            seconds = unit_s(attribute(lead, "units"))
        except ValueError:
            raise InputError(
                f"{self._where}: the unit of {quote(lead.name)} is not known; use hours"
            ) from None
        return self._aligned(lead, self._rest) * seconds

    def _aligned(self, coordinate: Any, sizes: dict[str, int]) -> Floats:
        """Its values, with the axes of `sizes` in their order."""
        own = list(coordinate.dimensions)
        values = numbers(coordinate[...]).transpose([own.index(n) for n in sizes if n in own])
        return values.reshape([size if name in own else 1 for name, size in sizes.items()])

    def _grid(self) -> tuple[Floats, Floats]:
        return self._aligned(self._lat, self._space), self._aligned(self._lon, self._space)

    def _field(self, index: tuple[int, ...]) -> Floats:
        at = dict(zip(self._rest, index, strict=True))
        key = tuple(at.get(name, slice(None)) for name in self._variable.dimensions)
        field = numbers(self._variable[key])
        kept = [name for name in self._variable.dimensions if name not in at]
        if _VERSIONS not in kept:
            return field
        first, second = np.moveaxis(field, kept.index(_VERSIONS), 0)
        if (np.abs(first - second) > 0).any():
            raise InputError(f"{self._where}: it also varies with {quote(_VERSIONS)}; save one")
        return numbers(np.where(np.isnan(first), second, first))
