"""Runs the tool for the benchmark scripts. Finished runs are kept, so a script can be stopped and repeated."""
import argparse
import json
import os
import statistics
import subprocess
import sys
import threading
import time
from collections import defaultdict
from pathlib import Path

# Each task's data set and its number of folds.
TASKS = {"workload": ("eegmat", 4), "motor": ("eegmmidb", 3), "ssvep": ("ssvep-exo", 4), "p300": ("muse-p300", 3)}


def parse_arguments(description: str, parts: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tool", help="eegfm.dll")
    parser.add_argument("data", type=Path, help="holds a folder for each data set")
    parser.add_argument("work", type=Path, help="for shards and runs")
    parser.add_argument("seed", nargs="?", default="0")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time, on one thread each")
    return parser.parse_args()


def spread(values: list[float]) -> str:
    return f"{statistics.mean(values):.3f} ± {statistics.pstdev(values):.3f} ({' '.join(f'{value:.3f}' for value in values)})"


class Runs:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.locks: dict[Path, threading.Lock] = defaultdict(threading.Lock)

    def eegfm(self, *arguments: object) -> str:
        one_thread = os.environ | {"OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
        result = subprocess.run(["dotnet", self.arguments.tool, *map(str, arguments)], capture_output=True, text=True, env=one_thread)
        if result.returncode != 0:
            print(result.stderr, file=sys.stderr, flush=True)
            sys.exit(1)
        return result.stdout

    def prepare(self, recipe: str, dataset: str, name: str | None = None, *flags: str) -> Path:
        folder = self.arguments.work / recipe / (name or dataset)
        with self.locks[folder]:
            self.eegfm("prepare", self.arguments.data / dataset, "--recipe", recipe, *flags, "--out", folder)
        return folder

    def configured(self, name: str, config: dict | None) -> list[object]:
        if not config:
            return []
        settings = self.arguments.work / f"{name}.json"
        settings.write_text(json.dumps(config))
        return ["--config", settings]

    def train(self, name: str, *arguments: object, config: dict | None = None, seed: int | None = None) -> Path:
        seed = int(self.arguments.seed) if seed is None else seed
        folder = self.arguments.work / f"{name}-seed{seed}"
        with self.locks[folder]:
            if not (folder / "seconds").exists():
                start = time.monotonic()
                self.eegfm(*arguments, *self.configured(name, config), "--seed", seed, "--out", folder, "--overwrite")
                (folder / "seconds").write_text(f"{time.monotonic() - start:.0f}")
        return folder

    def benchmark(self, name: str, *arguments: object) -> str:
        return self.eegfm("benchmark", *arguments, "--seed", self.arguments.seed, "--out", self.arguments.work / f"{name}-seed{self.arguments.seed}", "--resume")

    def evaluate(self, checkpoint: Path, data: Path, *flags: object) -> dict:
        scores = json.loads(self.eegfm("evaluate", "--checkpoint", checkpoint, "--data", data, *flags, "--json"))
        assert scores["seen_examples"] == 0
        return scores


def seconds(run: Path) -> float:
    """Start-up included."""
    return float((run / "seconds").read_text())


def describe_pretraining(run: Path) -> None:
    lines = [json.loads(line) for line in (run / "metrics.jsonl").read_text().splitlines()]
    print(f"{run.name}: {seconds(run):.0f} s")
    for stage in dict.fromkeys(line["stage"] for line in lines):
        steps = [line for line in lines if line["stage"] == stage]
        for key in [key for key in steps[0] if key not in ("step", "stage", "learning_rate", "gradient_norm")]:
            first, last = (statistics.mean(step[key] for step in part) for part in (steps[:20], steps[-20:]))
            print(f"  {stage} ({len(steps)} steps) {key}: {first:.3f} to {last:.3f}", flush=True)
