"""Runs the tool for the benchmark scripts. Finished runs are kept, so a script can be stopped and repeated."""
import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Task:
    """A data set, the fold of each of its files, and the flags that label it. Files that no fold tests have the fold -1."""
    dataset: str
    pattern: str
    fold_of: Callable[[Path, int], int]
    folds: int
    named: bool = True


def number(pattern: str, path: Path) -> int:
    return int(re.findall(pattern, path.as_posix())[-1])


def by_rank(_: Path, rank: int) -> int:
    return rank % 4


TASKS = {
    "workload": Task("eegmat", "*.edf", lambda path, _: number(r"Subject(\d+)", path) % 4, 4),
    "ssvep": Task("ssvep-exo", "subject*", by_rank, 4),
    "motor": Task("eegmmidb", "*/*.edf", lambda path, _: (number(r"R(\d+)", path) - 3) // 4, 3),
    "p300": Task("muse-p300", "*/*/*.csv", lambda path, _: (number(r"session(\d)", path) - 1) % 3, 3),
    "adhd": Task("adhd", "sub-*", by_rank, 4, named=False),
    "epilepsy": Task("epilepsy-gb", "sub-*", by_rank, 4, named=False),
}


def parse_arguments(description: str, parts: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tool", help="eegfm.dll")
    parser.add_argument("data", type=Path, help="holds a folder for each data set")
    parser.add_argument("work", type=Path, help="for shards and runs")
    parser.add_argument("seed", nargs="?", default="0")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time, on one thread each")
    parser.add_argument("--folds", type=int, nargs="+", default=[0, 1, 2, 3])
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

    def fold(self, recipe: str, task: Task, fold: int) -> Path:
        """The shards of one fold's files."""
        paths = sorted((self.arguments.data / task.dataset).glob(task.pattern))
        folder = self.arguments.work / recipe / f"{task.dataset}-fold{fold}"
        with self.locks[folder]:
            self.eegfm("prepare", *(path for rank, path in enumerate(paths) if task.fold_of(path, rank) == fold), "--recipe", recipe,
                       *["--dataset", task.dataset] * task.named, "--out", folder)
        return folder

    def pretrain(self, model: str, recipe: str, steps: int, share: int = 1) -> Path:
        """On every data set without its fold 0, or on one in so many of those folders."""
        data = [self.fold(recipe, task, fold) for task in TASKS.values() for fold in range(1, task.folds)]
        data += [self.fold(recipe, TASKS["motor"], -1), self.prepare(recipe, "muse-cueing")]
        return self.train(f"{model}-{steps}-of{share}", "pretrain", "--model", model, "--data", *data[::share], "--steps", steps)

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
