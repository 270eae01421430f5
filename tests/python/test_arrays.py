import copy
import itertools
import pickle
import tracemalloc

import fdsense
import numpy as np
import pytest

SHORT = {"sample_rate_hz": 1e6, "sensing_time_s": 1e-4, "pu_snr_db": -3}


def energy(windows):
    return np.mean(np.abs(windows) ** 2, axis=1)


def test_every_kind_of_array_gives_what_its_file_does(noise):
    noise.tofile("x.cf32")
    expected = fdsense.replay("x.cf32", **SHORT)
    strided = np.repeat(noise, 2)[::2]
    mapped = np.memmap("x.cf32", np.complex64, "r")
    for array in (noise, noise.astype(np.complex128), noise.astype(">c8"), strided, mapped, noise[:, None]):
        assert fdsense.replay(array, **SHORT) == expected
    tracemalloc.start()
    fdsense.replay(noise, **SHORT)
    assert tracemalloc.get_traced_memory()[1] < noise.nbytes / 10
    tracemalloc.stop()


def test_an_iterator_may_be_endless_reuse_its_buffer_and_have_gaps():
    def driver():
        random = np.random.default_rng(2)
        buffer = np.empty(50_000, np.complex64)
        for count in itertools.count():
            random.standard_normal(dtype=np.float32, out=buffer.view(np.float32))
            buffer *= 0.01
            yield fdsense.Gap(7) if count == 2 else buffer

    for detector in (None, energy):
        result = fdsense.replay(driver(), **SHORT, trials=1000, confidence=0.999, detector=detector)
        assert result.measured.pf.low < result.predicted.pf < result.measured.pf.high
        assert (result.stream.gaps, result.stream.lost_samples, result.measured.pf.trials) == (1, 7, 1000)


def test_what_is_no_capture_is_refused(noise):
    def failing():
        yield noise
        raise OSError("unplugged")

    for capture, message in [(noise.real, "not complex"), (noise.reshape(2, -1), "shape"), (3, "not a capture")]:
        with pytest.raises(ValueError, match=message):
            fdsense.replay(capture, **SHORT)
    with pytest.raises(ValueError, match="sample rate"):
        fdsense.replay(noise)
    with pytest.raises(ValueError, match="only once"):
        fdsense.sensitivity(iter([noise]), **SHORT)
    with pytest.raises(OSError, match="unplugged"):
        fdsense.replay(failing(), **SHORT)


def test_read_gives_the_samples_with_their_rate(noise):
    noise.tofile("x_1Msps.cf32")
    samples = fdsense.read("x_1Msps.cf32")
    assert np.array_equal(samples, noise) and samples[100:].sample_rate_hz == 1e6
    assert samples[::2].sample_rate_hz is None and type(2 * samples) is np.ndarray
    assert fdsense.replay(samples, sensing_time="0.1ms").scenario.sample_rate_hz == 1e6


def test_samples_that_lost_their_floor_carry_a_warning_into_each_result(command):
    command("generate leaky --duration 0.5s --sample-rate 1MHz --mean-idle 1e6s --zeta 1 --xi 1 --sensing-power 10dB")
    with pytest.warns(fdsense.FdsenseWarning, match="metadata_dropped"):
        samples = fdsense.read("leaky.sigmf-meta")
    result = fdsense.replay(samples[1000:], sensing_time="0.1ms")
    assert "metadata_dropped" in [doubt.code for doubt in result.warnings]


def test_the_labels_of_windows_are_exact(noise):
    for capture in (None, noise):
        batches = list(fdsense.windows(capture, **{**SHORT, "pu_snr_db": 80}, batch=64, trials=100))
        assert [len(batch) for batch in batches] == [64, 64, 64, 8]
        assert sum(batch.busy.sum() for batch in batches) == 100
        for batch in batches:
            is_on = batch.busy[:, None] & (np.arange(100) >= batch.onset[:, None])
            assert batch.samples.dtype == np.complex64 and np.array_equal(np.abs(batch.samples) > 8, is_on)
            assert np.array_equal(batch.onset == -1, ~batch.busy)


def test_training_windows_are_never_those_that_are_scored(noise):
    def first_samples(capture, stretch_of_training, stretch_of_scoring):
        quiet = {**SHORT, "sensing_power": "off"}
        batches = fdsense.windows(capture, **quiet, stretch=stretch_of_training, trials=300)
        trained = np.concatenate([batch.samples[~batch.busy, 0] for batch in batches])
        scored = []
        spy = lambda windows: scored.extend(windows[:, 0]) or energy(windows)  # noqa: E731
        fdsense.compare(capture, **quiet, stretch=stretch_of_scoring, trials=300, detector=spy)
        return set(trained) & set(scored)

    assert not first_samples(None, None, None)
    assert not first_samples(noise, "..50%", "50%..")
    with pytest.warns(fdsense.FdsenseWarning, match="scored_on_training_noise"):
        assert first_samples(noise, None, None)


def test_a_stretch_holds_no_sample_from_outside(noise):
    marked = noise.copy()
    marked[300_000:] = marked[300_000:].real * np.float32(2**0.5)
    for stretch, is_real in [("..50%", False), ("300000..", True)]:
        batches = fdsense.windows(marked, **SHORT, sensing_power="off", stretch=stretch)
        idle = np.concatenate([batch.samples[~batch.busy] for batch in batches])
        assert len(idle) > 1400 and np.all((idle.imag.std(axis=1) < 0.1) == is_real)


def test_the_rate_lasts_through_pickling_copying_and_arithmetic_in_place(noise):
    noise.tofile("x_1Msps.cf32")
    samples = fdsense.read("x_1Msps.cf32")
    samples *= 2
    samples -= samples.mean()
    samples[:10] += 1
    for protocol in (2, 5):
        for kept in (
            samples,
            samples.copy(),
            copy.deepcopy(samples),
            pickle.loads(pickle.dumps(samples[5:], protocol)),
        ):
            assert kept.sample_rate_hz == 1e6 and kept[-1] == samples[-1]


def test_masked_samples_are_gaps(noise):
    spoilt = noise.copy()
    spoilt[400_000:402_000] *= 30
    is_masked = np.zeros(len(noise), bool)
    is_masked[:50] = is_masked[1000:3000] = is_masked[300_000:300_001] = is_masked[-7:] = True
    spoilt[is_masked] = 1e6
    masked = np.ma.masked_array(spoilt, is_masked)
    for capture in (masked, masked[:, None], iter(np.split(masked, 3))):
        found = fdsense.detect(capture, **SHORT, target_pf=1e-9)
        assert (found.stream.lost_samples, found.detections) == (is_masked.sum(), 1)
    (row,) = fdsense.detect(masked, **SHORT, target_pf=1e-9).rows
    assert 399_900 < row["first_sample"] <= 400_000 and row["time_s"] == pytest.approx(row["first_sample"] / 1e6)
    labelled = fdsense.replay(masked, **SHORT, busy=slice(400_000, 402_000), onset="start", target_pf=0.1)
    assert labelled.statistics.h1.min() > 300 and labelled.statistics.h0.max() < 3
    assert next(fdsense.windows(masked, **SHORT, stretch="..50%")).samples.shape == (256, 100)
    for call in [
        lambda: fdsense.replay(masked, **SHORT, idle="0..0.1s"),
        lambda: fdsense.replay(masked, **SHORT, busy=slice(1500, 2500)),
        lambda: fdsense.replay(iter([masked]), **SHORT, busy=slice(400_000, 402_000)),
        lambda: fdsense.detect(masked, **SHORT, detections="d.csv"),
        lambda: fdsense.cancel(masked, "sent.cf32"),
    ]:
        with pytest.raises(ValueError, match="masked"):
            call()


@pytest.mark.parametrize("gap", [slice(0, 1000), slice(0, 9000), slice(90_000, 91_000), slice(50_000, 70_000)])
def test_the_reference_stays_in_step_over_masked_samples(noise, gap):
    sent, floor = 10 * noise[:200_000], 0.1 * noise[-200_000:]
    received = np.ma.masked_array(0.5 * np.roll(sent, 3) + floor)
    received[gap] = np.ma.masked
    for reference in (sent, np.ma.masked_array(sent, received.mask), sent[~received.mask]):
        result = fdsense.cancel(received, reference, score=slice(120_000, None))
        assert (result.delay_samples, result.first_scored_sample, result.warnings) == (3, 120_000, [])
        assert np.array_equal(result.residual.mask, received.mask)
        assert np.std(result.residual[120_000:] - floor[120_000:]) < 0.2 * np.std(floor)


def test_arrays_stand_in_for_the_noise_and_the_pu_with_their_own_rates(noise):
    (noise * np.exp(0.1j * np.arange(len(noise))))[:50_000].astype(np.complex64).tofile("pu_250ksps.cf32")
    noise[:300_000].tofile("noise_1Msps.cf32")
    files = {"pu_capture": "pu_250ksps.cf32", "noise_from": "noise_1Msps.cf32"}
    arrays = {name: fdsense.read(path) for name, path in files.items()}
    from_files, from_arrays = (fdsense.replay(noise, **SHORT, **given, detector="cav") for given in (files, arrays))
    assert from_arrays.measured == from_files.measured and from_files.measured.auc.value > 0.6
    fdsense.sweep(over={"zeta": [0.1]}, **SHORT, trials=50, pu_capture=noise[:5000], out="study")
    with pytest.raises(ValueError, match="pu_capture"):
        fdsense.sweep(over={"zeta": [0.1]}, **SHORT, trials=50, pu_capture=noise[1:5001], out="study")
