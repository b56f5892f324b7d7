"""The task-switch detector written plainly with SciPy, as a second opinion. Usage: detector.py FLOAT32_FILE CHANNELS, at 256 Hz."""
import json
import sys

import numpy as np
from scipy import ndimage, signal

x = np.fromfile(sys.argv[1], "f4").reshape(int(sys.argv[2]), -1).astype(float)


def spectrum(start: int) -> np.ndarray:
    power = signal.periodogram(x[:, start:start + 128], detrend=False)[1].mean(0)
    return power / power.sum()


def band_power(low: float, high: float) -> np.ndarray:
    passed = signal.sosfiltfilt(signal.butter(4, [low, high], "bandpass", fs=256, output="sos"), x)
    return abs(signal.hilbert(passed)).mean(0) ** 2


times = range(128, x.shape[1] - 127, 10)
distances = np.array([-np.log(np.sqrt(spectrum(t - 128) * spectrum(t)).sum()) for t in times])
bands = band_power(8, 13), band_power(4, 8)
gfp = ndimage.uniform_filter1d(x.std(0), 7)


def judge(t: int) -> str:
    verdict = "PowerChangeTooSmall"
    for start in range(t - 204, min(t + 204, x.shape[1]) - 101, 10):
        alpha, theta = (power[start + 51:start + 102].mean() / power[start:start + 51].mean() - 1 for power in bands)
        if abs(alpha) >= 0.3 and abs(theta) >= 0.2:
            verdict = "SamePolarity"
            if alpha * theta < 0:
                break
    else:
        return verdict
    end = start + 51
    if end + 76 >= len(gfp):
        return "TooNearAnEnd"
    if not start - 76 <= start - 384 + gfp[start - 384:end + 77].argmin() <= end + 25:
        return "MinimumElsewhere"
    if gfp[start - 89:start].mean() >= gfp[start - 384:start - 89].mean():
        return "NoDesynchronisation"
    falls = np.diff(gfp[start - 76:end + 1]) <= 0
    return "Accepted" if np.convolve(falls, np.ones(6)).max() == 6 else "NoDecline"


jumps = [i for i in range(256, len(times)) if distances[i] > distances[i - 256:i].mean() + 3 * distances[i - 256:i].std(ddof=1)]
print(json.dumps({"samples": [times[i] for i in jumps], "distances": distances[jumps].tolist(), "verdicts": [judge(times[i]) for i in jumps]}))
