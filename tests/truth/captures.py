"""Writes a scenario's recorded signals as a capture."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import primary
from leakage import leak
from noise import STEP_POSITION
from numpy.random import Generator
from scenario import Scenario
from streams import Samples, linear, scaled

# Low enough that no impulse or leakage clips, and high enough that 16 bits add nothing.
NOISE_DBFS = -50.0
BUSY_PERIOD = 20_000
PACKET_PERIOD = 27_700
LABEL = "pu"


@dataclass(frozen=True)
class Recording:
    # With several sensors, a column for each.
    received: Samples
    sent: Samples | None
    busy: list[range]


def record(rng: Generator, scenario: Scenario, count: int, duty: float = 0.0) -> Recording:
    noise = scenario.noise
    common = np.zeros(count, np.complex64)

    sent = None
    if scenario.real_leakage:
        leakage = leak(rng, scenario, count, noise.filter_share)
        is_sending = np.arange(count) % PACKET_PERIOD < scenario.su_duty * PACKET_PERIOD
        common += np.roll(leakage.received * is_sending, scenario.impairments.leakage_delay)
        sent = scaled(leakage.sent * is_sending, 0.01)

    busy = []
    if scenario.real_primary:
        length = round(duty * BUSY_PERIOD)
        # In the middle of each period, so that idle and busy samples have the same mean time.
        starts = range((BUSY_PERIOD - length) // 2, count - length, BUSY_PERIOD)
        busy = [range(start, start + length) for start in starts]
        is_on = np.zeros(count, np.bool_)
        for stretch in busy:
            is_on[stretch.start : stretch.stop] = True
        pu = primary.received(rng, scenario.impairments, is_on, noise.filter_share)
        common += scaled(pu, linear(scenario.pu_snr_db))

    def channel(sensor: int) -> Samples:
        received = noise.samples(rng, count) + common
        if noise.moves:
            received = scaled(received, noise.gain(np.arange(count) / count))
        received[round(STEP_POSITION * count) :] += noise.dc_step
        received[: noise.stale_samples] *= 0.3
        return scaled(received, linear(NOISE_DBFS + sensor * scenario.channel_step_db))

    return Recording(np.stack([channel(sensor) for sensor in range(scenario.sensors)], axis=1), sent, busy)


def write_raw(path: Path, samples: Samples) -> None:
    if path.suffix == ".cs16":
        np.round(samples.view(np.float32) * 32768).astype("<i2").tofile(path)
    else:
        samples.astype("<c8").tofile(path)


def write_sigmf(path: Path, recording: Recording, sample_rate: float) -> None:
    write_raw(path.with_suffix(".sigmf-data"), recording.received)
    described = {"core:datatype": "cf32_le", "core:version": "1.2.0", "core:sample_rate": sample_rate}
    meta = {
        "global": described | {"core:num_channels": recording.received[0].size},
        "captures": [{"core:sample_start": 0}],
        "annotations": [
            {"core:sample_start": stretch.start, "core:sample_count": len(stretch), "core:label": LABEL}
            for stretch in recording.busy
        ],
    }
    path.write_text(json.dumps(meta))
