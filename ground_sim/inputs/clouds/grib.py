"""A forecast in GRIB, of either edition."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ground_sim.errors import InputError
from ground_sim.inputs.clouds.source import Source, Step, check_grid_size, import_reader
from ground_sim.inputs.formats.text import listing, quote
from ground_sim.inputs.limits import MAX_FORECAST_FIELDS
from ground_sim.scenario import Floats

_NAMES = ("tcc", "tcdc", "clct", "avg_tcc")
# GFS gives the cover of single layers under the same name.
_WHOLE_COLUMN = ("surface", "atmosphere", "entireAtmosphere", "atmosphereSingleLayer")
_MISSING = -9999.0


@contextmanager
def open_grib(path: Path, name: str | None) -> Iterator[Source]:
    """`name` is the short name of the parameter, if the user has chosen one."""
    eccodes = import_reader("eccodes", path)
    try:
        # ecCodes reads through a stream of its own, so ours must hold nothing back.
        with path.open("rb", buffering=0) as file:
            yield _Messages(eccodes, file, path).source(name)
    except InputError:
        raise
    except (eccodes.CodesInternalError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path}: not a GRIB forecast that can be read ({quote(error)}); fetch it again"
        ) from None


class _Messages:
    def __init__(self, eccodes: Any, file: BinaryIO, path: Path) -> None:
        self._codes, self._file, self._path = eccodes, file, path
        self._get = eccodes.codes_get

    def source(self, name: str | None) -> Source:
        wanted = (name.lower(),) if name else _NAMES
        best: dict[datetime, tuple[tuple[datetime, datetime], Step]] = {}
        seen, grids = set(), {}
        for message in self._headers():
            seen.add(short_name := self._get(message, "shortName"))
            if short_name.lower() not in wanted:
                continue
            if self._get(message, "typeOfLevel") not in _WHOLE_COLUMN:
                continue
            check_grid_size(self._get(message, "numberOfDataPoints"), self._path)
            extent = self._get(message, "offset", int), self._get(message, "totalLength")
            grids[self._get(message, "md5GridSection")] = extent
            step = self._step(message, extent)
            # Of two fields for one time, the later run wins, and then the shorter mean.
            merit = (self._time(message, "data"), step.since)
            if step.time in best and merit == best[step.time][0]:
                raise InputError(
                    f"{self._path}: several fields of cloud cover are for "
                    f"{step.time:%Y-%m-%dT%H:%MZ}, as in an ensemble; save one member, or the mean"
                )
            if step.time not in best or merit > best[step.time][0]:
                best[step.time] = merit, step
        if len(grids) > 1:
            raise InputError(f"{self._path}: the cloud cover is on several grids; keep one")
        if not grids:
            raise InputError(
                f"{self._path}: no total cloud cover ({listing(wanted)}, for the whole atmosphere) "
                f"among {listing(sorted(seen))}; fetch it, or set variable under [clouds]"
            )
        return Source([step for _, step in best.values()], partial(self._grid, *grids.values()))

    def _headers(self) -> Iterator[Any]:
        for _ in range(MAX_FORECAST_FIELDS + 1):
            message = self._codes.codes_grib_new_from_file(self._file)
            if message is None:
                return
            try:
                yield message
            finally:
                self._codes.codes_release(message)
        raise InputError(
            f"{self._path}: over the limit of {MAX_FORECAST_FIELDS:,} fields; keep the cloud alone"
        )

    def _time(self, message: Any, prefix: str) -> datetime:
        date, time = (self._get(message, prefix + key, int) for key in ("Date", "Time"))
        hour, minute = divmod(time, 100)
        return datetime(date // 10_000, date // 100 % 100, date % 100, hour, minute, tzinfo=UTC)

    def _step(self, message: Any, extent: tuple[int, int]) -> Step:
        time = since = self._time(message, "validity")
        if self._get(message, "stepType") == "avg":
            self._codes.codes_set(message, "stepUnits", "m")
            first, last = (self._get(message, key, int) for key in ("startStep", "endStep"))
            since -= timedelta(minutes=last - first)
        return Step(time, since, self._get(message, "units"), partial(self._values, extent))

    @contextmanager
    def _message(self, extent: tuple[int, int]) -> Iterator[Any]:
        self._file.seek(extent[0])
        message = self._codes.codes_new_from_message(self._file.read(extent[1]))
        try:
            yield message
        finally:
            self._codes.codes_release(message)

    def _values(self, extent: tuple[int, int]) -> Floats:
        with self._message(extent) as message:
            self._codes.codes_set(message, "missingValue", _MISSING)
            values = self._codes.codes_get_values(message)
        return np.where(values == _MISSING, math.nan, values)

    def _grid(self, extent: tuple[int, int]) -> tuple[Floats, Floats]:
        with self._message(extent) as message:
            flag = "alternativeRowScanning"
            if self._codes.codes_is_defined(message, flag) and self._get(message, flag):
                raise InputError(f"{self._path}: its rows run both ways; convert it to NetCDF")
            lat, lon = (
                self._codes.codes_get_array(message, k) for k in ("latitudes", "longitudes")
            )
            if not self._get(message, "gridType").startswith("regular"):
                return lat, lon
            row = self._get(message, "Nj" if self._get(message, "jPointsAreConsecutive") else "Ni")
        return lat.reshape(-1, row), lon.reshape(-1, row)
