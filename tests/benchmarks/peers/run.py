"""One case of the speed table in the Python stack. Prints the seconds of each repetition as JSON; libraries load only where needed."""
import json
import os
import sys
import time
from collections.abc import Callable

import numpy as np

RANDOM = np.random.default_rng(0)


def timed(work: Callable[[], object], repeats: int, warm_up: int = 1) -> list[float]:
    seconds = []
    for _ in range(warm_up + repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return seconds[warm_up:]


def load_mne():
    import mne
    mne.set_log_level("ERROR")
    return mne


def hear_recipe(raw, jobs: int) -> np.ndarray:
    raw.set_eeg_reference("average").resample(200, n_jobs=jobs).filter(1, 75, n_jobs=jobs)
    samples = raw._data
    samples *= 1e4
    return samples


def recipe(edf: str, jobs: str) -> list[float]:
    loaded = load_mne().io.read_raw_edf(edf, preload=True)
    seconds = []
    for _ in range(2):
        raw = loaded.copy()
        seconds += timed(lambda: hear_recipe(raw, int(jobs)), repeats=1, warm_up=0)
    return seconds[1:]


def prepare(edf: str, folder: str, jobs: str) -> list[float]:
    import h5py
    samples = hear_recipe(load_mne().io.read_raw_edf(edf, preload=True), int(jobs))
    os.makedirs(folder)
    with h5py.File(os.path.join(folder, "shard.hdf5"), "w") as shard:
        shard["samples"] = samples.astype(np.float32)
    return []


def windows(shard: str, layout: str) -> list[float]:
    """Batches of 32 windows from our flat layout, turned to [window, channel, sample] or left as they are stored."""
    import h5py
    samples = h5py.File(shard)["recordings/000000/samples"]
    batch = np.empty((32, 64, 800), np.float32)

    def epoch() -> None:
        for starts in RANDOM.integers(0, len(samples) // 64 - 800, (256, 32)) * 64:
            for row, start in zip(batch, starts):
                window = samples[start:start + 64 * 800]
                row[:] = window.reshape(800, 64).T if layout == "turned" else window.reshape(64, 800)
    return [seconds / (256 * 32) for seconds in timed(epoch, 2)]


def infomax(sources: str, iterations: str) -> list[float]:
    mne = load_mne()
    samples = np.load(sources).astype(float)

    def fit() -> None:
        centred = samples - samples.mean(1, keepdims=True)
        variances, axes = np.linalg.eigh(centred @ centred.T / centred.shape[1])
        _, done = mne.preprocessing.infomax(centred.T @ (axes / np.sqrt(variances)), extended=True, max_iter=int(iterations), w_change=0,
                                            n_small_angle=None, random_state=0, return_n_iter=True)
        assert done == int(iterations)
    return timed(fit, 1, warm_up=0)


def morlet(jobs: str) -> list[float]:
    transform = load_mne().time_frequency.tfr_array_morlet
    samples, frequencies = RANDOM.standard_normal((32, 19, 800)), np.arange(2.0, 50)
    return timed(lambda: transform(samples, 200, frequencies, frequencies / 2, zero_mean=True, output="power", n_jobs=int(jobs)), 3)


def step(channels: str, batch: str) -> list[float]:
    import torch
    from hear import Hear
    encoder, head = Hear(), torch.nn.Linear(200, 2)
    parameters = [*encoder.parameters(), *head.parameters()]
    optimiser = torch.optim.AdamW(parameters, 5e-4, foreach=True)
    samples, positions = torch.randn(int(batch), int(channels), 800) * 0.2, torch.randn(int(channels), 3)
    labels = torch.arange(int(batch)) % 2

    def train() -> None:
        optimiser.zero_grad(set_to_none=True)
        torch.nn.functional.cross_entropy(head(encoder(samples, positions).mean(1)), labels).backward()
        torch.nn.utils.clip_grad_norm_(parameters, 3)
        optimiser.step()
    return timed(train, 3)


def window(mode: str) -> list[float]:
    import torch
    from hear import Hear
    encoder, samples, positions = Hear().eval(), torch.randn(1, 19, 800) * 0.2, torch.randn(19, 3)
    if mode == "traced":
        encoder = torch.jit.freeze(torch.jit.trace(encoder, (samples, positions)))
    with torch.inference_mode():
        return timed(lambda: encoder(samples, positions).mean(1), 100, warm_up=20)


if __name__ == "__main__":
    cases = {case.__name__: case for case in (recipe, prepare, windows, infomax, morlet, step, window)}
    print(json.dumps({"seconds": cases[sys.argv[1]](*sys.argv[2:])}))
