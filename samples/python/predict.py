"""Runs an exported model from Python: python predict.py model.onnx recording.edf

It needs mne, scipy and onnxruntime. It takes referential channels of the 10-5 system, and trusts the recording's list of bad
channels. The .NET packages also place bipolar and digitised channels, and mask the faults that they find.
"""
import json
import os
import sys
from fractions import Fraction

import mne
import numpy as np
from scipy.signal import resample_poly


def prepare(microvolts: np.ndarray, rate: float, recipe: dict) -> np.ndarray:
    """[channel, sample], as the recipe in the model's metadata says."""
    if recipe.get("causal") or recipe.get("resampling") or recipe["notch_hz"]:
        sys.exit(f"This sample has no causal filters, plain resampling or notch, and the recipe is {recipe}.")

    # 1. Each channel loses its mean, and is resampled through SciPy's anti-aliasing filter.
    new_rate = recipe["sampling_rate_hz"]
    ratio = Fraction(new_rate / rate).limit_denominator(1000)
    centred = microvolts - microvolts.mean(axis=1, keepdims=True)
    samples = resample_poly(centred, ratio.numerator, ratio.denominator, axis=1, padtype="reflect")

    # 2. The pass band is that of MNE's default filter, a zero-phase FIR.
    samples = mne.filter.filter_data(samples, new_rate, recipe["high_pass_hz"], recipe["low_pass_hz"], verbose="error")

    # 3. The average reference, where the recipe has it. A lone channel keeps its own.
    if recipe["referencing"] == "average" and len(samples) > 1:
        samples -= samples.mean(axis=0)

    # 4. The model's unit.
    return samples / recipe["microvolts_per_unit"]


def inputs_of(path: str, description: dict) -> dict[str, np.ndarray]:
    """The model's inputs for the consecutive windows of a recording."""
    raw = mne.io.read_raw(path, preload=True, verbose="error")

    # MNE's head frame is the model's: metres, with x to the right, y to the nose and z up.
    template = mne.channels.make_standard_montage("standard_1005")
    names = {name.lower() for name in template.ch_names}
    labels = {label: label.removeprefix("EEG ").strip(". ") for label in raw.ch_names if label not in raw.info["bads"]}
    known = {label: name for label, name in labels.items() if name.lower() in names}
    if not known:
        sys.exit(f"No channel of {path} has a name of the 10-5 system.")
    raw.pick(list(known)).rename_channels(known).set_montage(template, match_case=False)
    positions = np.array([channel["loc"][:3] for channel in raw.info["chs"]], np.float32)

    samples = prepare(raw.get_data() * 1e6, raw.info["sfreq"], description["recipe"])
    length = round(description["window_seconds"] * description["recipe"]["sampling_rate_hz"])
    windows = samples[:, :samples.shape[1] // length * length].reshape(len(samples), -1, length).transpose(1, 0, 2)
    inputs = {
        "samples": np.ascontiguousarray(windows, np.float32),

        # A referential channel has its position twice. A bipolar one would have its reference second.
        "positions": np.stack([positions, positions], axis=1),
        "mask": np.ones(windows.shape[:2], bool),
    }
    if named := description["named_channels"]:
        rows = {name.lower(): row for name, row in named["rows"].items()}
        if named["others"] == "refused" and set(rows) != {name.lower() for name in raw.ch_names}:
            sys.exit(f"The model's head is tied to the channels {', '.join(named['rows'])}.")
        inputs["rows"] = np.array([rows.get(name.lower(), -1) for name in raw.ch_names], np.int64)
    return inputs


def main(model: str, recording: str) -> None:
    # ONNX Runtime reports its use to Microsoft unless this is set before it loads.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    session = onnxruntime.InferenceSession(model)
    description = json.loads(session.get_modelmeta().custom_metadata_map["eegfoundation"])
    task, inputs = description["task"], inputs_of(recording, description)
    if task and task.get("segmentation"):
        sys.exit("A segmenter's windows vote on events, which this sample does not do. Use eegfm segment.")

    for index in range(len(inputs["samples"])):
        window = inputs | {name: inputs[name][index:index + 1] for name in ("samples", "mask")}
        (output,), = session.run(["prediction" if task else "embedding"], window)
        onset = index * description["window_seconds"]
        if task and task["classes"]:
            odds = np.exp(output - output.max())
            print(f"{onset:g}\t{task['classes'][odds.argmax()]}\t{1 / odds.sum():.4f}")
        else:
            print(f"{onset:g}", *output, sep="\t")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
