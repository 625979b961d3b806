"""Random problems whose numbers are at the stated limits, or of any size inside them."""

from dataclasses import replace

import numpy as np

import flight
from flight import LIMITS
from tests.problems import any_turn, fly_by

HORIZON_MS = LIMITS["SLP_MAX_HORIZON_MS"]
CLOCK_MS = LIMITS["SLP_MAX_CLOCK_MS"]
MOST_U32 = 2**32 - 1


def any_size(rng, least, most):
    """Either end of the range, or a number between with any count of digits."""
    between = round(np.exp(rng.uniform(np.log(max(least, 1)), np.log(max(most, 1)))))
    return (least, most, *[min(max(between, least), most)] * 3)[rng.integers(5)]


def extreme_problem(seed, targets):
    """Its stores may run out even with no observation."""
    rng = np.random.default_rng(seed)
    # Most numbers are in scale with one period, or nothing could be planned.
    period_ms = any_size(rng, 1, HORIZON_MS // 8)
    horizon_ms = min(period_ms * any_size(rng, 4, 200 * targets + 4), HORIZON_MS)
    now_ms = (0, -CLOCK_MS, CLOCK_MS - HORIZON_MS, CLOCK_MS)[rng.integers(4)]
    most_value = any_size(rng, 1, LIMITS["SLP_MAX_VALUE"])

    def span_ms(least, limit):
        most = LIMITS[limit] if rng.random() < 0.1 else min(period_ms, LIMITS[limit])
        return any_size(rng, least, most)

    def agility(limit, suited):
        suited = min(max(int(suited * any_size(rng, 1, 100)), LIMITS[limit]), MOST_U32)
        return any_size(rng, LIMITS[limit], MOST_U32) if rng.random() < 0.3 else suited

    def cost():
        return any_size(rng, 0, LIMITS["SLP_MAX_COST_PER_S"]) * int(rng.random() < 0.3)

    stores = [_store(rng, now_ms, horizon_ms, period_ms) for _ in range(2)]
    rows = [
        (MOST_U32 - 7 * i, any_size(rng, 0, most_value), span_ms(1, "SLP_MAX_DURATION_MS"))
        for i in range(targets)
    ]
    windows, pieces = _windows(rng, rows, now_ms, horizon_ms, period_ms)
    starts_ms = (now_ms + rng.integers(horizon_ms, size=rng.choice([0, 0, 2, 20]))).tolist()
    blackouts = [(t, min(t + any_size(rng, 1, period_ms), now_ms + horizon_ms)) for t in starts_ms]
    return flight.Problem(
        model=flight.Model(
            max_rate_nrad_s=agility("SLP_MIN_RATE_NRAD_S", 1e12 / period_ms),
            max_accel_nrad_s2=agility("SLP_MIN_ACCEL_NRAD_S2", 1e16 / period_ms**2),
            settle_ms=span_ms(0, "SLP_MAX_SETTLE_MS") * int(rng.integers(2)),
            time_step_ms=span_ms(0, "SLP_MAX_TIME_STEP_MS") * int(rng.random() < 0.3),
            imaging_cost_per_s=cost(),
            torque_cost_per_s=cost(),
            max_observations=(0, 0, 0, MOST_U32, 1, targets // 2)[rng.integers(6)],
            skip_step_checks=rng.random() < 0.2,
            stores=tuple(store for store, _ in stores),
        ),
        state=flight.State(
            now_ms=now_ms,
            end_ms=now_ms + horizon_ms,
            pointing=((0, 0, 1), (-(2**31),) * 3, (5, 7, 2**31 - 1))[rng.integers(3)],
            levels=tuple(store.capacity for store, _ in stores),
        ),
        targets=np.array(rows, flight.TARGET),
        windows=windows,
        pieces=pieces,
        supplies=tuple(supply for _, supply in stores),
        blackouts=np.array(blackouts, flight.BLACKOUT),
    )


def _windows(rng, targets, now_ms, horizon_ms, period_ms):
    """A target's own may overlap."""
    windows, tracks = [], [np.empty((0, 4, 3), np.int32)]
    usual_ms, spread = period_ms * any_size(rng, 1, 100), rng.choice([0, 1e-4, 0.5, 0.5])
    wide_turns = rng.random() < 0.2
    for target, _, duration_ms in targets * int(rng.integers(1, 4)):
        open_ms = int(rng.integers(horizon_ms)) if rng.random() < 0.95 else -HORIZON_MS
        spare_ms = usual_ms if rng.random() < 0.7 else any_size(rng, 0, HORIZON_MS)
        length_ms = min(duration_ms + spare_ms, HORIZON_MS - max(open_ms, 0))
        radians_per_s = spread * rng.uniform(0, 3000) / (length_ms + 20)
        turned = any_turn(rng) if wide_turns else None
        tracks.append(fly_by(length_ms, *rng.uniform(-spread, spread, 2), radians_per_s, turned))
        windows.append((target, now_ms + open_ms, now_ms + open_ms + length_ms, len(tracks[-1])))
    return np.array(windows, flight.WINDOW), np.concatenate(tracks)


def _store(rng, now_ms, horizon_ms, period_ms):
    def flow():
        return any_size(rng, 0, LIMITS["SLP_MAX_FLOW"])

    store = flight.Store(idle_flow=flow(), imaging_flow=flow(), slew_flow=flow())
    use = (store.imaging_flow + store.slew_flow) * period_ms * any_size(rng, 1, 20)
    most = LIMITS["SLP_MAX_LEVEL"]
    lasting = min(store.idle_flow * horizon_ms + use, most)
    capacity = (0, 0, 0, 0, lasting, lasting, most, any_size(rng, 1, most))[rng.integers(8)]
    edges = np.unique(now_ms + rng.integers(horizon_ms + 1, size=6)).tolist()
    supply = [(start, end, flow()) for start, end in zip(edges[::2], edges[1::2], strict=False)]
    return replace(store, capacity=capacity), np.array(supply, flight.SUPPLY_SPAN)
