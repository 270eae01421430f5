import fdsense
import numpy as np
import pytest

BENCH = {"device": "driver=virtual,clock=patient", "frequency_hz": 2.45e9, "sample_rate": "1MHz", "transmit": True}


def test_a_calibration_is_measured_with(command):
    calibration = fdsense.radio.calibrate(**BENCH, duration_s=1)
    assert calibration.leakage.xi.value == pytest.approx(1, abs=0.1)
    assert command(f"model --calibration {calibration.file}")["scenario"]["zeta"] == calibration.leakage.zeta.value
    keys = {"calibration": calibration, "sensing_time": "0.1ms", "pu_snr": "-3dB", "trials": 500, "confidence": 0.999}
    for detector in (None, lambda windows: np.mean(np.abs(windows) ** 2, axis=1)):
        live = fdsense.radio.measure(**BENCH, **keys, detector=detector)
        assert live.measured.pf.low < live.predicted.pf < live.measured.pf.high and live.stream.lost_samples == 0
