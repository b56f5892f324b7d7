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
UNLABELLED = "muse-cueing"
RECIPES = {"hear-tiny": "hear", "hear-tiny-paper": "hear", "eeg-x": "eeg-x", "bendr-gnn-cluster": "bendr", "unieeg": "unieeg",
           "eegpt": "eegpt", "eegnet": "eegnet", "eegnet-paper": "eegnet"}
PRETRAINING_STEPS = {"hear-tiny": 450, "eeg-x": 400, "bendr-gnn-cluster": 800, "unieeg": 800, "eegpt": 1200}


def parse_arguments(description: str, parts: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tool", help="eegfm.dll")
    parser.add_argument("data", type=Path, help="holds a folder for each data set")
    parser.add_argument("work", type=Path, help="for shards and runs")
    parser.add_argument("seed", nargs="?", default="0")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time, on one thread each")
    parser.add_argument("--folds", type=int, nargs="+", default=[0, 1, 2, 3])
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--models", nargs="+", choices=RECIPES, default=list(RECIPES))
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

    def once(self, record: Path, make: Callable[[], str]) -> str:
        """What `make` gave when it first ran to its end."""
        with self.locks[record]:
            if not record.exists():
                text = make()
                record.parent.mkdir(parents=True, exist_ok=True)
                record.write_text(text)
        return record.read_text()

    def shards(self, recipe: str, name: str, *arguments: object) -> Path:
        folder = self.arguments.work / recipe / name
        self.once(folder.parent / f"{name}.log", lambda: self.eegfm("prepare", *arguments, "--recipe", recipe, "--out", folder))
        return folder

    def prepare(self, recipe: str, dataset: str, name: str | None = None, *flags: str) -> Path:
        return self.shards(recipe, name or dataset, self.arguments.data / dataset, *flags)

    def files(self, task: Task) -> list[tuple[Path, int]]:
        """Each with its fold."""
        return [(path, task.fold_of(path, rank)) for rank, path in enumerate(sorted((self.arguments.data / task.dataset).glob(task.pattern)))]

    def fold(self, recipe: str, task: Task, fold: int) -> Path:
        """The shards of one fold's files."""
        own = [path for path, its_fold in self.files(task) if its_fold == fold]
        return self.shards(recipe, f"{task.dataset}-fold{fold}", *own, *["--dataset", task.dataset] * task.named)

    def unlabelled(self, recipe: str, share: int) -> list[Path]:
        """The shards of every data set without its fold 0, or of one in so many of each one's people or runs."""
        if share == 1:
            folds = [self.fold(recipe, task, fold) for task in TASKS.values() for fold in range(1, task.folds)]
            return [*folds, self.fold(recipe, TASKS["motor"], -1), self.prepare(recipe, UNLABELLED)]
        files = {task.dataset: [path for path, fold in self.files(task) if fold != 0] for task in TASKS.values()}
        files[UNLABELLED] = sorted((self.arguments.data / UNLABELLED).glob("sub-*"))
        return [self.shards(recipe, f"{dataset}-of{share}", *paths[::share]) for dataset, paths in files.items()]

    def pretrain(self, model: str, share: int = 1, **method: object) -> Path:
        """With the preset's options, but for the steps and the given settings of its method."""
        name = "-".join([model, str(PRETRAINING_STEPS[model]), f"of{share}", *(f"{key}{value}" for key, value in method.items())])
        return self.train(name, "pretrain", "--model", model, "--data", *self.unlabelled(RECIPES[model], share),
                          "--steps", PRETRAINING_STEPS[model], config={"pretraining": method} if method else None)

    def configured(self, name: str, config: dict | None) -> list[object]:
        if not config:
            return []
        settings = self.arguments.work / f"{name}.json"
        settings.write_text(json.dumps(config))
        return ["--config", settings]

    def train(self, name: str, *arguments: object, config: dict | None = None, seed: int | None = None) -> Path:
        seed = int(self.arguments.seed) if seed is None else seed
        folder = self.arguments.work / f"{name}-seed{seed}"

        def timed() -> str:
            start = time.monotonic()
            self.eegfm(*arguments, *self.configured(name, config), "--seed", seed, "--out", folder, "--overwrite")
            return f"{time.monotonic() - start:.0f}"

        self.once(folder / "seconds", timed)
        return folder

    def evaluate(self, checkpoint: Path, data: Path, *flags: object) -> dict:
        record = checkpoint / ("-".join(["scores", data.name, *map(str, flags)]) + ".json")
        scores = json.loads(self.once(record, lambda: self.eegfm("evaluate", "--checkpoint", checkpoint, "--data", data, *flags, "--json")))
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
