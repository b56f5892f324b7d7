"""Measures the segmentation scores of docs/results.md. The data folder also needs what `write-p300` of EegFoundation.Benchmarks writes."""
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from runs import Runs, parse_arguments, spread

SUBJECTS = ("S001", "S002", "S003")
CUES = ("--event-seconds", "1")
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
    datasets: tuple[str, ...] = ()
    pretraining_steps: int = 0
    frozen: bool = False

    def __str__(self) -> str:
        return "-".join([self.family, *[("frozen" if self.frozen else "unfrozen")] * bool(self.datasets)])

    def flags(self, runs: Runs) -> list:
        if not self.datasets:
            return ["--model", self.family, "--unfreeze"]
        data = [runs.prepare(self.family, dataset) for dataset in self.datasets]
        pretrained = runs.train(f"{self.family}-{'+'.join(self.datasets)}", "pretrain", "--model", self.family, "--data", *data,
                                "--steps", self.pretraining_steps)
        return ["--checkpoint", pretrained, *["--unfreeze"] * (not self.frozen)]


def train(runs: Runs, name: str, model: Model, data: list[Path], *flags: object) -> Path:
    return runs.train(f"segment-{name}", "finetune", "--segment", *model.flags(runs), "--data", *data, *flags, "--steps", 500)


def simulated(runs: Runs, model: Model, _: int) -> dict:
    run = train(runs, f"p300-{model}", model, [runs.prepare(model.family, "p300-training")], "--events", "target,non-target")
    return runs.evaluate(run, runs.prepare(model.family, "p300-test"))


def ssvep(runs: Runs, model: Model, fold: int) -> dict:
    data = runs.prepare(model.family, "ssvep-exo")
    run = train(runs, f"ssvep-{model}-{fold}", model, [data], "--task", "ssvep", "--event-seconds", 5, "--fold", fold)
    return runs.evaluate(run, data, "--fold", fold)


def motor(runs: Runs, model: Model, fold: int, lengths: tuple[str, ...] = CUES, source: str = "", target: str = "", policy: str = "") -> dict:
    def shards(subject: str, channels: str) -> Path:
        return runs.prepare(model.family, f"eegmmidb/{subject}", subject + channels, *(("--channels", CHANNELS[channels]) if channels else ()))

    others = [shards(other, source) for other in SUBJECTS if other != SUBJECTS[fold]]
    run = train(runs, "-".join(filter(None, ["motor", str(model), source, *lengths[1:], str(fold)])), model, others, "--task", "motor", *lengths)
    return runs.evaluate(run, shards(SUBJECTS[fold], target), *(("--unknown-channels", policy) if policy else ()))


EEGNET, EEGPT = Model("eegnet"), Model("eegpt")
EXPERIMENTS: dict[str, list[tuple[str, Callable, Model, int]]] = {
    "simulated": [("", simulated, model, 1) for model in (EEGNET, EEGPT, *(Model("eegpt", ("p300-training",), 1000, frozen) for frozen in (True, False)))],
    "ssvep": [("", ssvep, model, 4) for model in (Model("eeg-x", ("eegmmidb", "muse-p300"), 400, frozen=True), EEGNET)],
    "motor": [*(("first second", motor, model, 3) for model in (EEGNET, EEGPT)), ("whole trials", partial(motor, lengths=()), EEGNET, 3)],
    # With no electrode in common, dropping the unknown ones leaves no input.
    "halves": [(f"{target} {policy}", partial(motor, source="half-a", target=target, policy=policy), model, 3) for model in (EEGPT, EEGNET)
               for target, policies in (("half-b", POLICIES[:3]), ("half-b-and-8", POLICIES), ("half-a", POLICIES[:1])) for policy in policies],
}


def main() -> None:
    arguments = parse_arguments(__doc__, list(EXPERIMENTS))
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = [(f"{part}, {model} {title}", [pool.submit(run, runs, model, fold) for fold in range(folds)])
                   for part in arguments.only for title, run, model, folds in EXPERIMENTS[part]]
        for title, futures in results:
            folds = [future.result() for future in futures]
            means = {key: statistics.mean(fold[key] or float("nan") for fold in folds) for key in ("random_macro_f1", "random_iou", "onset_distance_s")}
            print(f"{title}: F1 {spread([fold['macro_f1'] for fold in folds])}, IoU {spread([fold['iou'] for fold in folds])},",
                  ", ".join(f"{key} {value:.3f}" for key, value in means.items()), flush=True)


if __name__ == "__main__":
    main()
