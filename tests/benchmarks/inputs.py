"""Simulated inputs of the speed benchmarks. Each is written once."""
from pathlib import Path

import numpy as np

CAP = ("FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 "
       "F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz").split()
RATE = 256


def edf(path: Path, seconds: int, labels: list[str] = CAP, seed: int = 0) -> Path:
    """Noise of 20 µV in records of a second."""
    if path.exists():
        return path
    path.parent.mkdir(parents=True, exist_ok=True)
    count = len(labels)
    fields = [("0", 8), ("X", 80), ("X", 80), ("01.01.20", 8), ("00.00.00", 8), (256 * (count + 1), 8), ("", 44), (seconds, 8), (1, 8), (count, 4)]
    fields += [(label, 16) for label in labels]
    for field in [("", 80), ("uV", 8), (-3276.8, 8), (3276.7, 8), (-32768, 8), (32767, 8), ("", 80), (RATE, 8), ("", 32)]:
        fields += [field] * count
    random, partial = np.random.default_rng(seed), path.with_suffix(".partial")
    with partial.open("wb") as file:
        file.write("".join(str(value).ljust(width) for value, width in fields).encode())
        for start in range(0, seconds, 60):
            file.write((200 * random.standard_normal((min(60, seconds - start), count, RATE), np.float32)).astype("<i2").tobytes())
    return partial.rename(path)


def layouts(folder: Path, count: int) -> Path:
    """Ten minutes on each of so many montages of 8 to 32 electrodes."""
    random = np.random.default_rng(0)
    for layout in range(count):
        edf(folder / f"sub-{layout}.edf", 600, list(random.choice(CAP, random.integers(8, 33), replace=False)), layout)
    return folder


def mixed_sources(path: Path) -> Path:
    """Five minutes at 200 Hz of 64 Laplacian sources, mixed at random."""
    if not path.exists():
        random = np.random.default_rng(0)
        np.save(path, (random.standard_normal((64, 64)) @ random.laplace(size=(64, 60_000))).astype(np.float32))
    return path
