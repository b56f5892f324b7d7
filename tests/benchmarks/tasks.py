"""Measures the figures of docs/results.md by running the tool on public data sets.

Usage: python3 tasks.py EEGFM_DLL DATA_FOLDER WORK_FOLDER [SEED]

DATA_FOLDER holds a folder for each of DATASETS. Finished runs in WORK_FOLDER are kept, so it can be stopped and repeated.
Two runs go at a time, on one thread each.
"""
import json
import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TOOL, DATA, WORK = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
SEED = sys.argv[4] if len(sys.argv) > 4 else "0"
DATASETS = ("eegmat", "eegmmidb", "ssvep-exo", "muse-p300")

# Interleaved, so that each half covers the whole head.
HALVES = {"half-a": "Fp1,F7,Fz,F4,C3,T4,T5,Pz,P4,O1", "half-b": "Fp2,F3,F8,T3,Cz,C4,P3,T6,O2"}

# Task, folds, data to train on, data to test on, data to pretrain on: always another data set, or none.
EXPERIMENTS = [
    ("workload", 4, "eegmat", "eegmat", "eegmmidb"),
    ("motor", 3, "eegmmidb", "eegmmidb", "eegmat"),
    ("workload", 4, "half-a", "half-b", "eegmmidb"),
    ("ssvep", 4, "ssvep-exo", "ssvep-exo", "eegmmidb"),
    ("p300", 3, "muse-p300", "muse-p300", "eegmmidb"),
    ("workload", 4, "eegmat", "eegmat", None),
    ("motor", 3, "eegmmidb", "eegmmidb", None),
    ("workload", 4, "half-a", "half-b", None),
    ("ssvep", 4, "ssvep-exo", "ssvep-exo", None),
    ("p300", 3, "muse-p300", "muse-p300", None),
]


def eegfm(*arguments: object) -> str:
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    result = subprocess.run(["dotnet", TOOL, *map(str, arguments)], capture_output=True, text=True, env=one_thread)
    if result.returncode != 0:
        sys.exit(result.stderr)
    return result.stdout


def train(name: str, *arguments: object) -> tuple[Path, float]:
    """The run's folder and its seconds, start-up included."""
    folder = WORK / f"{name}-seed{SEED}"
    timing = folder / "seconds"
    if not timing.exists():
        start = time.monotonic()
        eegfm(*arguments, "--seed", SEED, "--out", folder, "--overwrite")
        timing.write_text(f"{time.monotonic() - start:.0f}")
    return folder, float(timing.read_text())


def pretrain(*datasets: str) -> Path:
    return train("+".join(datasets), "pretrain", "--model", "hear-tiny", "--data", *(WORK / name for name in datasets))[0]


def score(task: str, fold: int, source: str, target: str, pretraining: str | None) -> tuple[float, float]:
    start = ["--checkpoint", pretrain(pretraining)] if pretraining else ["--model", "hear-tiny"]
    folder, seconds = train(f"{source}-{pretraining}-fold{fold}", "finetune", *start, "--data", WORK / source, "--task", task, "--fold", fold)
    scores = json.loads(eegfm("evaluate", "--checkpoint", folder, "--data", WORK / target, "--fold", fold, "--json"))
    assert scores["seen_examples"] == 0
    return scores["auroc" if task == "p300" else "balanced_accuracy"], seconds


def describe_pretraining(folder: Path) -> None:
    lines = [json.loads(line) for line in (folder / "metrics.jsonl").read_text().splitlines()]
    print(f"{folder.name}: {(folder / 'seconds').read_text()} s")
    for stage in ("tokenizer", "masked"):
        steps = [line for line in lines if line["stage"] == stage]
        for key in [key for key in steps[0] if key not in ("step", "stage")]:
            first, last = (statistics.mean(step[key] for step in part) for part in (steps[:20], steps[-20:]))
            print(f"  {stage} ({len(steps)} steps) {key}: {first:.3f} to {last:.3f}", flush=True)


def main() -> None:
    for dataset in DATASETS:
        eegfm("prepare", DATA / dataset, "--dataset", dataset, "--out", WORK / dataset)
    for half, channels in HALVES.items():
        eegfm("prepare", DATA / "eegmat", "--dataset", "eegmat", "--channels", channels, "--out", WORK / half)

    with ThreadPoolExecutor(2) as pool:
        for folder in pool.map(pretrain, ("eegmat", "eegmmidb")):
            describe_pretraining(folder)
        joint = pool.submit(pretrain, "eegmat", "eegmmidb")
        runs = [[pool.submit(score, task, fold, *data) for fold in range(folds)] for task, folds, *data in EXPERIMENTS]
        describe_pretraining(joint.result())
        for (task, _, source, target, pretraining), folds in zip(EXPERIMENTS, runs):
            scores, seconds = zip(*(fold.result() for fold in folds))
            print(f"{task}, {source} to {target}, pretrained on {pretraining}: {statistics.mean(scores):.3f} ± {statistics.pstdev(scores):.3f}",
                  f"({' '.join(f'{value:.3f}' for value in scores)}), {statistics.mean(seconds):.0f} s a fold", flush=True)


if __name__ == "__main__":
    main()
