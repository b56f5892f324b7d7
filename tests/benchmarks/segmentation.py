"""Measures the segmentation scores of docs/results.md. Its part `simulated` needs what `write-p300` of EegFoundation.Benchmarks writes."""
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from runs import TASKS, Runs, parse_arguments, spread

SUBJECTS = ("S001", "S002", "S003")
POLICIES = ("interpolate-embedding", "spherical-splines", "field-mapping", "drop")

# Interleaved, so that each half covers the whole head.
CHANNELS = {
    "half-a": "Fp1,AFz,AF8,AF7,F7,F3,F2,F6,F8,FT7,FC3,FCz,FC4,T9,C5,C1,Cz,C4,T8,TP7,CP3,CP1,CP2,CP6,P7,P1,Pz,P6,PO3,PO8,O2,Iz",
    "half-b": "Fpz,Fp2,AF3,AF4,F5,F1,Fz,F4,FC5,FC1,FC2,FC6,FT8,T7,C3,C2,C6,T10,CP5,CPz,CP4,TP8,P5,P3,P2,P4,P8,PO7,POz,PO4,O1,Oz",
}
CHANNELS["half-b-and-8"] = ",".join([CHANNELS["half-b"], *CHANNELS["half-a"].split(",")[::4]])


@dataclass
class Model:
    family: str
    frozen: bool = False
    pretrained: bool = False

    def __str__(self) -> str:
        return "-".join([self.family, *["pretrained"] * self.pretrained, *["frozen"] * self.frozen])

    def testable(self, folds: int) -> int:
        """Pretraining has seen all but fold 0."""
        return 1 if self.pretrained else folds

    def flags(self, runs: Runs) -> list:
        start = ["--checkpoint", runs.pretrain(self.family)] if self.pretrained else ["--model", self.family]
        return [*start, *["--unfreeze"] * (not self.frozen)]


def train(runs: Runs, name: str, model: Model, data: list[Path], *flags: object) -> Path:
    return runs.train(f"segment-{name}", "finetune", "--segment", *model.flags(runs), "--data", *data, *flags, "--steps", 500)


def simulated(runs: Runs, model: Model, _: int) -> dict:
    run = train(runs, f"p300-{model}", model, [runs.prepare(model.family, "p300-training")], "--events", "target,non-target")
    return runs.evaluate(run, runs.prepare(model.family, "p300-test"))


def trials(runs: Runs, model: Model, fold: int, name: str, seconds: int) -> dict:
    task = TASKS[name]
    others = [runs.fold(model.family, task, other) for other in range(task.folds) if other != fold]
    run = runs.train(f"segment-{name}-{model}-{fold}", "finetune", "--segment", *model.flags(runs), "--data", *others, "--task", name,
                     "--event-seconds", seconds, config={"segmentation": {"stride_seconds": 0.24}})
    return runs.evaluate(run, runs.fold(model.family, task, fold))


def motor(runs: Runs, model: Model, fold: int, source: str, target: str, policy: str) -> dict:
    def shards(subject: str, channels: str) -> Path:
        return runs.prepare(model.family, f"eegmmidb/{subject}", subject + channels, "--channels", CHANNELS[channels])

    others = [shards(other, source) for other in SUBJECTS if other != SUBJECTS[fold]]
    run = train(runs, f"motor-{model}-{source}-{fold}", model, others, "--task", "motor", "--event-seconds", 1)
    return runs.evaluate(run, shards(SUBJECTS[fold], target), "--unknown-channels", policy)


EEGNET, EEGPT = Model("eegnet"), Model("eegpt")
EXPERIMENTS: dict[str, list[tuple[str, Callable, Model, int]]] = {
    "simulated": [("", simulated, model, 1) for model in (EEGNET, EEGPT)],
    "trials": [(name, partial(trials, name=name, seconds=seconds), model, TASKS[name].folds) for name, seconds in (("ssvep", 5), ("motor", 1))
               for model in (EEGNET, Model("eegpt", frozen=True), Model("eegpt", frozen=True, pretrained=True))],
    # With no electrode in common, dropping the unknown ones leaves no input.
    "halves": [(f"{target} {policy}", partial(motor, source="half-a", target=target, policy=policy), model, 3) for model in (EEGPT, EEGNET)
               for target, policies in (("half-b", POLICIES[:3]), ("half-b-and-8", POLICIES), ("half-a", POLICIES[:1])) for policy in policies],
}


def main() -> None:
    arguments = parse_arguments(__doc__, list(EXPERIMENTS))
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = [(f"{part}, {model} {title}", [pool.submit(run, runs, model, fold) for fold in arguments.folds if fold < model.testable(folds)])
                   for part in arguments.only for title, run, model, folds in EXPERIMENTS[part]
                   if model.family in arguments.models and (title not in TASKS or title in arguments.tasks)]
        for title, futures in results:
            folds = [future.result() for future in futures]
            means = {key: statistics.mean(fold[key] or float("nan") for fold in folds) for key in ("random_macro_f1", "random_iou", "onset_distance_s")}
            print(f"{title}: F1 {spread([fold['macro_f1'] for fold in folds])}, IoU {spread([fold['iou'] for fold in folds])},",
                  ", ".join(f"{key} {value:.3f}" for key, value in means.items()), flush=True)


if __name__ == "__main__":
    main()
