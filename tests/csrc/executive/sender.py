"""A flight that keeps files, and has stations if it has an antenna."""

from dataclasses import replace

import numpy as np

import flight
from tests.csrc.executive.history import Site
from tests.csrc.executive.ledger import Ledger
from tests.csrc.executive.rig import BATTERY, CAPACITY, MODEL, RECORDER, Flight
from tests.csrc.executive.sky import HOUR_MS, T0

STORED = replace(MODEL, stores=(BATTERY, RECORDER))
STEERED = flight.Antenna(lock_ms=4000, power_flow=20_000)
FIXED = replace(STEERED, direction=(0, 0, 1))
CANTED = replace(STEERED, direction=(3, 0, 4))
FIRST_STATION = 1000
FLOW = 400  # an image takes 12.5 s


class Sender(Flight):
    first_budget = 200_000

    def __init__(self, antenna, model=STORED, sky=None, *, downlinks=6, files=24, **options):
        self.antenna = antenna
        room = {"downlinks": downlinks if antenna else 0, "files": files, "targets": 60}
        super().__init__(model, sky, capacity=replace(CAPACITY, **room), **options)
        lock_ms = antenna.lock_ms if antenna else 0
        self.ledger = Ledger(lock_ms, model.stores[flight.RECORDER].imaging_flow)

    def _new_planner(self):
        planner = super()._new_planner()
        if self.antenna:
            planner.set_antenna(self.antenna)
        return planner

    def replace_planner(self, model):
        super().replace_planner(model)
        self.ledger.exact = False

    def tick(self, takes_ms=None, off=False, **members):
        """A jump to a measured motion counts from the tick's time, and is read only at its end."""
        hurried = off and (self.takes_ms if takes_ms is None else takes_ms)
        report = super().tick(takes_ms, off, **members)
        self.ledger.exact &= not (hurried or "recorder" in members)
        return report

    def reset(self, mailbox=False, journal=False, slot=None):
        super().reset(mailbox, journal, slot)
        self.ledger.exact &= not (mailbox or journal or self.ledger.lost or slot is not None)

    def doze(self, span_ms):
        """The ledger needs close reads until the last committed downlink has ended."""
        if span_ms and self.antenna and self.is_guided:
            self.stall(self.settings.commit_ms or 60_000)
            super().doze(0)
            while self.command.flags & flight.CommandFlag.TRANSMITTER_ON:
                self.stall(10_000)
        super().doze(span_ms)

    def station(self, over_ms, east_deg=3.0, elevation_deg=30, flow=FLOW, found=True):
        """Adds a station beside where the satellite is at a time, and returns its id."""
        station = FIRST_STATION + len(self.history.stations)
        lat, lon = self.sky.beside(over_ms, east_deg)
        terms = flight.Station(flow=flow, min_elevation_udeg=round(elevation_deg * 1e6))
        self.planner.add_station(station, terms)
        site = flight.Site(lat_udeg=lat, lon_udeg=lon, latest_ms=over_ms + HOUR_MS)
        if found:
            self.planner.add_site(station, site)
        self.history.stations[station] = Site(lat, lon, elevation_deg, self.antenna.direction)
        self.ledger.flows[station] = flow
        return station

    def set_deadline(self, target, within_ms):
        self.planner.set_deadline(target, within_ms=within_ms)
        self.ledger.within_ms[target] = within_ms

    def set_supply(self, spans):
        self.planner.set_supply(flight.RECORDER, spans)
        self.ledger.supply = spans

    def lose_contact(self, station, start_ms, end_ms):
        self.planner.lose_contact(station, start_ms, end_ms)
        self.ledger.lost.append((station, start_ms, end_ms))

    def fly_until_sending(self, then_ms=0):
        """To a little after the transmitter is next on."""
        while not self.command.flags & flight.CommandFlag.TRANSMITTER_ON:
            assert self.now_ms < T0 + HOUR_MS, "nothing is sent"
            self.fly(2000)
        return self.fly(then_ms)

    def _note(self, times_ms, commands):
        self.ledger.follow(self.now_ms, times_ms, commands, self.mailbox)

    def files(self):
        """The id, start and bits of the planner's files now, in their order of sending."""
        self.settle()
        self.planner.set_values([], [])  # an edit, to bring a replan
        self.settle()
        return self.planner.read_files()[["id", "start_ms", "bits"]].tolist()

    def true_files(self):
        return self.ledger.files(self.now_ms, self.history.astray)

    def downlinks(self):
        """The station, start and end of each time that the transmitter has been on."""
        return self.ledger.spans(2, self.now_ms)


def bits_of(files):
    return int(np.sum([bits for *_, bits in files]))
