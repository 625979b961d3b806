"""A problem with every part: wheels, panels, an antenna, deadlines, musts and decay."""

from dataclasses import replace

import numpy as np

import flight
from tests.csrc.executive.rig import BATTERY, ON_WHEELS, PANELS, RECORDER
from tests.csrc.executive.sender import CANTED, FIRST_STATION, STEERED
from tests.csrc.executive.sky import T0, Sky

FIRST_TARGET = 2
PASS_MS = 700_000


def whole_spacecraft(seed, count):
    """The problem, and the sites of its targets and its station, from which the core finds windows.

    The targets come in view from about 85 s on. An odd seed has a fixed antenna.
    """
    rng, sky = np.random.default_rng(seed), Sky()
    ids = range(FIRST_TARGET, FIRST_TARGET + count)
    places = {target: (130_000 + 15_000 * target, rng.uniform(-2, 2)) for target in ids}
    sites = {}
    for target, (over_ms, east_deg) in (places | {FIRST_STATION: (600_000, 3)}).items():
        lat, lon = sky.beside(T0 + over_ms, east_deg)
        sites[target] = flight.Site(lat_udeg=lat, lon_udeg=lon, latest_ms=T0 + PASS_MS)
    model = replace(
        ON_WHEELS,
        stores=(BATTERY, RECORDER),
        home_sun=(0, 1, -9) if seed % 4 < 2 else (0, 0, 0),
        sun_keep_out_udeg=40_000_000 * (seed % 3 == 1),
        final_levels=(0, RECORDER.capacity * 3 // 4 * (seed % 3 == 2)),
        decay_origin_ms=T0 - 86_400_000,
    )
    levels = BATTERY.capacity // 2, RECORDER.capacity
    ephemeris, points = sky.table(T0, T0 + PASS_MS)
    terms = {
        target: flight.OrderTerms(views=1 + (target == 4), decay_ppm=100_000 * (target % 3))
        for target in ids
    }
    no_tracks = np.empty(0, flight.WINDOW), np.empty((0, 4, 3), np.int32)
    problem = flight.Problem(
        model=model,
        state=flight.State(now_ms=T0, end_ms=T0 + PASS_MS, pointing=(-1, 0, 0), levels=levels),
        targets=np.array([(each, rng.integers(1000, 2000), 5000) for each in ids], flight.TARGET),
        windows=no_tracks[0],
        pieces=no_tracks[1],
        ephemeris=ephemeris,
        orbit_points=points.astype(np.int32),
        orders=flight.Orders(windows=np.empty(0, flight.WINDOW_TERMS), terms=terms, musts=(3,)),
        downlinks=flight.Downlinks(
            antenna=CANTED if seed % 2 else STEERED,
            stations=np.array([(FIRST_STATION, 400, 0)], flight.STATION),
            contacts=no_tracks[0],
            pieces=no_tracks[1],
        ),
        deadlines=np.array(
            [(each, flight.NO_DEADLINE, 250_000) for each in ids[::2]], flight.DEADLINE
        ),
        panels=PANELS,
    )
    return problem, sites
