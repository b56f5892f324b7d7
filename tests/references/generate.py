"""Writes the reference values that tests compare with, using SciPy, MNE and scikit-learn.

Usage: /usr/bin/python3 generate.py   (needs Debian's python3-mne, python3-scipy and python3-sklearn)
"""
import json
import warnings
from pathlib import Path

import mne
import numpy as np
from scipy.signal import resample_poly
from sklearn import metrics

mne.set_log_level("ERROR")
random = np.random.default_rng(0)


def signal(channels: int, samples: int) -> np.ndarray:
    """Whole microvolts: white noise on a random walk and an offset."""
    walk = random.normal(0, 2, (channels, samples)).cumsum(1)
    return np.round(random.normal(0, 20, (channels, samples)) + walk + random.normal(0, 300, (channels, 1)))


def resampled(x: np.ndarray, source: float, target: float) -> np.ndarray:
    mean = x.mean(1, keepdims=True)
    return resample_poly(x - mean, round(10 * target), round(10 * source), axis=1, padtype="antireflect") + mean


def case(name: str, x: np.ndarray, rate: float, expected: np.ndarray, **recipe: object) -> dict:
    return {"name": name, "rate": rate, "input": x.astype(int).tolist(), "expected": expected.round(3).tolist(), **recipe}


def preprocessing() -> list[dict]:
    cases = []
    for rate in (160, 256, 500, 2048, 12.8):
        x = signal(1, 640)
        cases.append(case(f"resample {rate} Hz", x, rate, resampled(x, rate, 200)))
    for low, high in ((1, 75), (None, 40), (8, None), (0.5, 95)):
        x = signal(1, 1500)
        cases.append(case(f"band {low}-{high} Hz", x, 200, mne.filter.filter_data(x, 200, low, high), low=low, high=high))
    x = signal(1, 1500)
    cases.append(case("notch 50 Hz", x, 200, mne.filter.notch_filter(x, 200, 50), notch=50))
    x = signal(1, 1500)
    cases.append(case("notch 40 Hz with a harmonic", x, 200, mne.filter.notch_filter(x, 200, [40, 80]), notch=40))

    # In the paper's order: reference, resample, filter.
    x = signal(3, 1280)
    raw = mne.io.RawArray(x.copy(), mne.create_info(3, 256, "eeg")).set_eeg_reference("average")
    expected = mne.filter.filter_data(resampled(raw.get_data(), 256, 200), 200, 1, 75)
    return [*cases, case("hear", x, 256, expected, low=1, high=75, average=True)]


def classification(classes: int, examples: int, predictable: int) -> dict:
    truth = random.choice(classes, examples, p=np.arange(1, classes + 1) / sum(range(1, classes + 1)))
    votes = random.integers(1, 4, (examples, classes)) + np.eye(classes)[truth]
    scores = votes / votes.sum(1, keepdims=True)
    predicted = scores[:, :predictable].argmax(1)
    return {
        "truth": truth.tolist(), "predicted": predicted.tolist(), "scores": scores.tolist(),
        "accuracy": metrics.accuracy_score(truth, predicted),
        "balanced_accuracy": metrics.balanced_accuracy_score(truth, predicted),
        "macro_f1": metrics.f1_score(truth, predicted, average="macro"),
        "weighted_f1": metrics.f1_score(truth, predicted, average="weighted"),
        "kappa": metrics.cohen_kappa_score(truth, predicted),
        "auroc": metrics.roc_auc_score(truth, scores[:, 1] if classes == 2 else scores, multi_class="ovr"),
    }


def regression() -> dict:
    truth = random.normal(40, 10, 20).round(2)
    predicted = (truth + random.normal(1, 5, 20)).round(2)
    return {
        "truth": truth.tolist(), "predicted": predicted.tolist(), "r_squared": metrics.r2_score(truth, predicted),
        "mean_absolute_error": metrics.mean_absolute_error(truth, predicted),
        "root_mean_squared_error": metrics.mean_squared_error(truth, predicted) ** 0.5,
    }


def write(name: str, value: object) -> None:
    (Path(__file__).parent / name).write_text(json.dumps(value, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write("preprocessing.json", preprocessing())
    # The last case never predicts one of its classes; all have tied scores.
    cases = [classification(2, 40, 2), classification(4, 60, 4), classification(3, 40, 2)]
    write("metrics.json", {"classification": cases, "regression": regression()})
