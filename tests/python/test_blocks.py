import pickle

import fdsense
import numpy as np
import pytest
from fdsense import detectors

SHORT = {"sample_rate_hz": 1e6, "sensing_time_s": 256e-6, "pu_snr_db": -3, "sensing_power": "off", "trials": 300}


@pytest.mark.parametrize(
    ("name", "block"),
    [
        ("energy", detectors.Energy()),
        ("arrival", detectors.Arrival(pu_snr_db=-3)),
        ("cav", detectors.CAV()),
        ("mme", detectors.MME()),
        ("met", detectors.MET()),
    ],
)
def test_each_gives_the_statistics_of_its_name(name, block):
    own, built_in = (
        fdsense.run(**SHORT, pu_bandwidth=0.25, detector=detector, threshold="calibrated").statistics.statistic
        for detector in (pickle.loads(pickle.dumps(block)), name)
    )
    assert own == pytest.approx(built_in, rel=1e-4, abs=1e-4)


def test_band_finds_its_part_of_the_band_and_learns_the_noise(noise):
    windows = noise[: 1000 * 256].reshape(-1, 256)
    band = detectors.Band(pu_bandwidth=0.25, pu_offset=0.2)
    tone = 0.01 * np.exp(2j * np.pi * 0.2 * np.arange(256))
    assert (
        band(windows + tone).min() > band(windows).max() and band(windows + tone.conj()).mean() < band(windows).mean()
    )
    coloured = windows + 0.8j * np.roll(windows, 1, axis=1)
    white, unfitted = band(windows).mean(), band(coloured).mean()
    fitted = pickle.loads(pickle.dumps(band.fit(coloured[:500])))(coloured[500:]).mean()
    assert abs(fitted - white) < 0.1 * abs(unfitted - white)
    with pytest.raises(ValueError, match="fitted on windows of 256"):
        band(windows[:, :100])


def test_any_array_of_windows_is_taken_and_a_bad_window_gives_nan(noise):
    windows = noise[:6000].reshape(2, 3, 1000).astype(complex)
    assert detectors.Energy()(windows[..., ::2]) == pytest.approx(np.mean(np.abs(windows[..., ::2]) ** 2, axis=-1))
    assert np.ndim(detectors.Energy()(windows[0, 0])) == 0 and detectors.CAV()(windows[:0, 0]).shape == (0,)
    windows[0, 0, 5], windows[0, 1, 999] = np.nan, np.inf
    masked = np.ma.masked_array(windows, np.arange(6000) == 2500)
    for name in detectors.__all__:
        assert np.isnan(getattr(detectors, name)()(masked)).tolist() == [[True] * 3, [False] * 3]
    assert np.isnan(detectors.MME()(1e-23 * windows[1])).all()
    for call, message in [
        (lambda: detectors.Energy()(np.ones((2, 5))), "not complex"),
        (lambda: detectors.MME()(windows[..., :3]), "samples or more"),
        (lambda: detectors.Band(pu_bandwidth=2), "pu_bandwidth"),
        (lambda: detectors.Arrival(h0_power=0), "above 0"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_the_canceller_keeps_its_state_between_calls_of_any_length(noise):
    sent, floor = 20 * noise[:200_000], 0.1 * noise[-200_000:]
    leaked = np.convolve(sent - 0.1 * sent * np.abs(sent) ** 2, [0] * 700 + [0.5, 0.1j])[: len(sent)]
    received = (leaked + floor).astype(np.complex64)
    untouched = received.copy()
    cuts = np.sort(np.random.default_rng(1).integers(0, len(sent), 60))
    excess = {}
    for nonlinear in (False, True):
        canceller, parts, unsettled = fdsense.Canceller(taps=32, nonlinear=nonlinear), [], []
        for pair in zip(np.split(received, cuts), np.split(sent, cuts), strict=True):
            parts.append(canceller.process(*pair))
            unsettled.append(canceller.unsettled_samples)
        excess[nonlinear] = 10 * np.log10(np.var(np.concatenate(parts)[100_000:]) / np.var(floor))
        assert canceller.delay_samples == 700 and unsettled[0] > 0 and not any(unsettled[20:])
    assert abs(excess[True]) < 0.15 and excess[False] > 3 and np.array_equal(received, untouched)


def test_the_canceller_recovers_from_gaps_and_nan_and_says_when_it_found_nothing(noise):
    sent, floor = 20 * noise[:200_000], 0.1 * noise[-200_000:]
    received = 0.5 * np.roll(sent, 3) + floor
    received[60_000], sent[90_000] = np.nan, np.nan
    canceller = fdsense.Canceller(nonlinear=False)
    canceller.process(received[:120_000], sent[:120_000])
    canceller.note_gap()
    residual = canceller.process(received[130_000:], sent[130_000:])
    assert 0 < canceller.unsettled_samples < 20_000
    assert np.var(residual[canceller.unsettled_samples :]) == pytest.approx(np.var(floor), rel=0.05)
    unrelated = fdsense.Canceller()
    unrelated.process(floor, noise[:200_000])
    assert (unrelated.unsettled_samples, unrelated.delay_samples) == (200_000, None)
    for call in (
        lambda: canceller.process(received, sent[1:]),
        lambda: fdsense.Canceller(0),
        lambda: fdsense.Canceller(-1),
    ):
        with pytest.raises(ValueError):
            call()
