import copy
import pickle
import tempfile
from pathlib import Path

import fdsense
import numpy as np
import pandas
import pytest
from matplotlib import pyplot
from sklearn.metrics import roc_auc_score

SHORT = {"sample_rate_hz": 1e6, "sensing_time_s": 1e-4, "pu_snr_db": -3}
CHECKOUT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "keys", [{}, {"threshold": "tracking"}, {"sensors": 3}, {"trials": 160_000, "target_pf": 0.01}]
)
def test_the_statistics_give_the_rates_and_the_roc(keys):
    result = fdsense.run(**SHORT, **{"trials": 2000, **keys}, roc="roc.csv")
    trials, roc, measured = result.statistics, result.roc, result.measured
    assert trials.complete and (len(trials.h0), len(trials.h1)) == (measured.pf.trials, measured.pd.trials)
    assert np.mean(trials.h0 > result.threshold) == pytest.approx(measured.pf.value)
    assert np.mean(trials.h1 > result.threshold) == pytest.approx(measured.pd.value)
    assert roc_auc_score(trials.label, trials.statistic) == pytest.approx(measured.auc.value, abs=1e-5)
    assert [np.mean(trials.h0 > threshold) for threshold in roc.threshold] == pytest.approx(roc.pf)
    pandas.testing.assert_frame_equal(roc.to_frame(), pandas.read_csv("roc.csv").drop(columns="predicted_pd"))
    assert list(trials.to_frame()) == ["statistic", "label", "onset"]


def test_each_onset_is_that_of_its_window(noise):
    for result in (fdsense.run(**{**SHORT, "pu_snr_db": 60}), fdsense.replay(noise, **{**SHORT, "pu_snr_db": 60})):
        trials = result.statistics
        samples_with_pu = 100 - trials.onset[trials.label]
        normalised = (trials.h1 * 100 / 1e6 - samples_with_pu) / samples_with_pu**0.5
        assert np.std(normalised) == pytest.approx(1, abs=0.1) and set(trials.onset[~trials.label]) == {-1}


def every_kind(noise):
    sent = 10 * noise[:50_000]
    return [
        fdsense.model(),
        fdsense.run(**SHORT, trials=200),
        fdsense.replay(noise, **SHORT, trials=200),
        fdsense.detect(CHECKOUT / "captures/bursts.wav", sensing_time="1ms", target_pf=1e-4),
        fdsense.inspect(noise, sample_rate_hz=1e6),
        fdsense.cancel(sent + 0.1 * noise[-50_000:], sent, noise_from=0.1 * noise[-50_000:]),
        fdsense.compare(**SHORT, trials=200),
        fdsense.optimize(**{"pu_snr_db": -10, "law": "gaussian"}),
        fdsense.sensitivity(times_s=[1e-3, 2e-3]),
        fdsense.sweep(over={"pu_snr_db": [-5, 0], "zeta": [0.1, 1], "xi": [0.5, 1]}, sensing_time="10us", trials=100),
        fdsense.mac(**SHORT, duration="3s"),
    ]


def test_every_result_pickles_whole_has_a_frame_and_plots_its_figures(noise, monkeypatch):
    monkeypatch.setenv("TMPDIR", "absent")
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    for result in every_kind(noise):
        again = pickle.loads(pickle.dumps(result))
        assert again == result == copy.deepcopy(result) and again.to_html() == result.to_html()
        assert vars(again).keys() - {"_folder"} == vars(result).keys() and "<table" in again._repr_html_()
        pandas.testing.assert_frame_equal(again.to_frame(), result.to_frame())
        assert len(result.to_frame()) >= 1
        for name in again.figures:
            for axes in np.atleast_1d(again.plot(name)):
                assert axes.has_data()
            axes.figure.canvas.draw()
            pyplot.close("all")
    assert not list(Path().iterdir())


def test_figures_can_be_overlaid():
    _, axes = pyplot.subplots()
    assert fdsense.run(**SHORT, trials=200).plot("roc", ax=axes) is axes
    lines = len(axes.lines)
    result = fdsense.run(**SHORT, trials=200, pu_fading="rayleigh")
    result.plot("roc", ax=axes, label="faded")
    assert len(axes.lines) == 2 * lines > 0 and axes.lines[0].get_color() != axes.lines[lines].get_color()
    legend = [text.get_text() for text in axes.get_legend().texts]
    assert len(set(legend)) == len(legend) and "faded: theory" in legend
    with pytest.raises(ValueError, match="energy, roc"):
        result.plot("rock")


def test_rows_keep_their_columns_and_their_file(noise):
    nothing = fdsense.detect(noise, sample_rate_hz=1e6, sensing_time="1ms", target_pf=1e-9)
    assert nothing.to_frame().shape == (0, 5)
    swept = fdsense.sweep(over={"zeta": [0.1, 0.2]}, model_only=True)
    assert list(pandas.read_csv(swept.results).predicted_pf) == list(swept.to_frame().predicted_pf)
    assert "predicted_pf" in swept._repr_html_()
    stored = fdsense.sweep(over={"zeta": [0.1, 0.2]}, model_only=True, out="study")
    assert stored.rows == swept.rows and Path(stored.results) == Path("study/results.csv")
