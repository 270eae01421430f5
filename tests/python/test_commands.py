import os
import pickle
import signal
import subprocess
import threading
import time
import typing
from pathlib import Path

import fdsense
import numpy as np
import pandas
import pytest
from fdsense.results import Record

SHORT = {"sample_rate_hz": 1e6, "sensing_time_s": 1e-4, "pu_snr_db": -3}
FLAGS = "--sample-rate 1MHz --sensing-time 0.1ms --pu-snr -3dB"
CHECKOUT = Path(__file__).parents[2]


def assert_typed(record):
    for name, hint in typing.get_type_hints(type(record)).items():
        value = getattr(record, name)
        kinds = typing.get_args(hint) if type(None) in typing.get_args(hint) else [hint]
        assert isinstance(value, tuple(typing.get_origin(kind) or kind for kind in kinds)), (type(record), name)
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, Record):
                assert_typed(part)


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("model", {}),
        ("run --trials 500 --seed 7 --sensing-power off", {"trials": 500, "seed": 7, "sensing_power_db": None}),
        ("replay x.cf32 --idle 0..300000", {"idle": slice(0, 300000)}),
        ("compare x.cf32 --condition pulses,spectrum", {"condition": ["pulses", "spectrum"]}),
        ("optimize --law gaussian --max-pf 0.1", {"law": "gaussian", "max_pf": np.float64(0.1)}),
        ("sensitivity --times 1ms,2ms", {"times_s": [1e-3, 2e-3]}),
        ("mac --duration 5s --noise x.cf32", {"duration": "5s", "noise": Path("x.cf32")}),
    ],
)
def test_each_gives_the_json_of_its_command(command, noise, line, keys):
    noise.tofile("x.cf32")
    name, *rest = line.split()
    result = getattr(fdsense, name)(*[word for word in rest[:1] if word == "x.cf32"], **SHORT, **keys)
    assert result.to_dict() == command(f"{line} {FLAGS}")
    assert_typed(result)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_result_s_scenario_gives_it_again():
    result = fdsense.run(**SHORT, trials=100, rx_dc="-10dB")
    again = fdsense.run(**result.to_dict()["scenario"], trials=100)
    assert (again.scenario, again.measured) == (result.scenario, result.measured)


def test_detect_in_channels(command):
    bursts = CHECKOUT / "captures/bursts.wav"
    found = fdsense.detect(bursts, channels=2, sensing_time="1ms")
    assert found.to_dict() == command(f"detect {bursts} --channels 2 --sensing-time 1ms")
    assert {row["channel"] for row in found.rows} == {0, 1}
    listed = fdsense.detect(bursts, channels=["62.5kHz:125kHz", "-62.5kHz:125kHz"], sensing_time="1ms")
    assert listed.channels[1].occupancy == found.channels[1].occupancy
    assert_typed(found)


def test_detect_inspect_and_cancel(command, noise):
    bursts = CHECKOUT / "captures/bursts.wav"
    found = fdsense.detect(bursts, sensing_time="1ms", target_pf=1e-4)
    assert found.to_dict() == command(f"replay {bursts} --detect-only --sensing-time 1ms --target-pf 1e-4")
    assert len(found.rows) == found.detections > 0
    inspection = fdsense.inspect(bursts)
    assert inspection.to_dict() == command(f"inspect {bursts}")
    sent, floor = 10 * noise[:50_000], 0.1 * noise[-50_000:]
    cancelled = fdsense.cancel(floor + 0.5 * np.roll(sent, 3), sent, cancel="linear", noise_from=floor)
    assert cancelled.delay_samples == 3 and abs(cancelled.levels.residual_over_noise_db) < 0.2
    assert np.std(cancelled.residual[25_000:] - floor[25_000:]) < 0.2 * np.std(floor)
    for result in (found, inspection, cancelled):
        assert_typed(result)


def test_a_sweep_goes_into_pandas():
    swept = fdsense.sweep(over={"pu_snr_db": np.array([-3, 0]), "sensing_time": "10us..30us:3"}, trials=100)
    frame = pandas.DataFrame(swept)
    assert list(frame.pu_snr_db) == [-3] * 3 + [0] * 3 and frame.measured_pf.dtype == float
    assert_typed(swept)


def test_a_result_shows_itself_and_saves_its_report():
    result = fdsense.run(**SHORT, trials=200)
    assert "false alarm, P_f" in repr(result) and repr(result.measured.pf).startswith("Rate(value=0.")
    assert "<table" in result._repr_html_() and "<svg" in result._repr_html_() and "roc" in result.figures
    result.save_report("r.html")
    assert "--trials=200" in Path("r.html").read_text()
    with pytest.raises(ValueError, match="r.html"):
        result.save_report("r.html")


def test_warnings_and_errors_are_python_s():
    with pytest.warns(fdsense.FdsenseWarning) as caught:
        fdsense.model(law="gaussian", sensing_time="10us")
    assert caught[0].message.code == "short_for_gaussian" and caught[0].filename == __file__
    for call, message in [
        (lambda: fdsense.run(pu_snr=-10), "unit"),
        (lambda: fdsense.run(pu_snrr="-10dB"), "did you mean `pu_snr`"),
        (lambda: fdsense.run(pu_snr="-10dB", pu_snr_db=-5), "the same thing"),
        (lambda: fdsense.run(threshold="magic"), "calibrated"),
        (lambda: fdsense.run(trials=3, threshold="calibrated"), "pass `trials=20` or more"),
        (lambda: fdsense.replay("absent.cf32"), "absent.cf32"),
        (lambda: fdsense.radio.measure(device="driver=virtual", frequency="1GHz"), "pip install"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(fdsense.CheckFailed):
        fdsense.run(law="gaussian", sensing_time="1us", pu_snr="5dB", check=True)
    refused = subprocess.run(["fdsense", "radio", "list"], capture_output=True, text=True)
    assert refused.returncode == 2 and "--features soapy" in refused.stderr


def test_other_threads_run_and_ctrl_c_ends_the_work():
    # A shell's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        fdsense.run(trials=10**7)
    time.sleep(1)
    used = time.process_time()
    time.sleep(0.3)
    assert time.process_time() - used < 0.1
