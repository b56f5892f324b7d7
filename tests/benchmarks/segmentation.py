"""Measures the segmentation scores of docs/results.md. The data folder also needs what `write-p300` of EegFoundation.Benchmarks writes."""
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from runs import Runs, describe_pretraining, parse_arguments, spread

SUBJECTS = ("S001", "S002", "S003")

# Interleaved, so that each half covers the whole head. They hold 10 and 9 of the 19 electrodes that pretraining saw.
HALVES = ("Fp1,AFz,AF8,AF7,F7,F3,F2,F6,F8,FT7,FC3,FCz,FC4,T9,C5,C1,Cz,C4,T8,TP7,CP3,CP1,CP2,CP6,P7,P1,Pz,P6,PO3,PO8,O2,Iz",
          "Fpz,Fp2,AF3,AF4,F5,F1,Fz,F4,FC5,FC1,FC2,FC6,FT8,T7,C3,C2,C6,T10,CP5,CPz,CP4,TP8,P5,P3,P2,P4,P8,PO7,POz,PO4,O1,Oz")
POLICIES = ("interpolate-embedding", "drop", "spherical-splines", "field-mapping")
CUES = ("--task", "motor", "--event-seconds", "1")


def start(runs: Runs, model: str, datasets: tuple[str, ...]) -> tuple[str, list]:
    """The recipe, and the flags of a model such as eegpt-frozen, eegpt-unfrozen or eegnet."""
    family = model.removesuffix("-frozen").removesuffix("-unfrozen")
    if family == "eegnet":
        return family, ["--model", family, "--unfreeze"]
    data = [runs.prepare(family, dataset) for dataset in datasets]
    pretrained = runs.train(f"{family}-{'+'.join(datasets)}", "pretrain", "--model", family, "--data", *data, "--steps", 1000)
    return family, ["--checkpoint", pretrained, *["--unfreeze"] * model.endswith("-unfrozen")]


def segment(runs: Runs, name: str, flags: list, training: list[Path], test: Path, *fold: object) -> dict:
    run = runs.train(f"segment-{name}", "finetune", "--segment", *flags, "--data", *training, *fold, "--steps", 500)
    return runs.evaluate(run, test, *fold)


def simulated(runs: Runs, model: str, _: int) -> dict:
    recipe, flags = start(runs, model, ("p300-training",))
    return segment(runs, f"p300-{model}", [*flags, "--events", "target,non-target"], [runs.prepare(recipe, "p300-training")], runs.prepare(recipe, "p300-test"))


def ssvep(runs: Runs, model: str, fold: int) -> dict:
    recipe, flags = start(runs, model, ("eegmmidb",))
    data = runs.prepare(recipe, "ssvep-exo")
    return segment(runs, f"ssvep-{model}-{fold}", [*flags, "--task", "ssvep", "--event-seconds", 5], [data], data, "--fold", fold)


def motor(runs: Runs, model: str, fold: int, task: tuple[str, ...] = CUES, halves: bool = False) -> dict:
    recipe, flags = start(runs, model, ("eegmat",))

    def shards(subject: str, half: int) -> Path:
        channels = ("--channels", HALVES[half]) * halves
        return runs.prepare(recipe, f"eegmmidb/{subject}", f"{subject}{f'-half{half}' * halves}", *channels)

    name = "-".join(["motor", model, *["halves"] * halves, *task[3::2], str(fold)])
    return segment(runs, name, [*flags, *task], [shards(other, 0) for other in SUBJECTS if other != SUBJECTS[fold]], shards(SUBJECTS[fold], 1))


MODELS = ("eegnet", "eegpt-frozen", "eegpt-unfrozen")
EXPERIMENTS: dict[str, list[tuple[str, Callable, str, int]]] = {
    "simulated": [(model, simulated, model, 1) for model in MODELS],
    "halves": [(policy, partial(motor, task=(*CUES, "--unknown-channels", policy), halves=True), "eegpt-unfrozen", 3) for policy in POLICIES],
    "ssvep": [(model, ssvep, model, 4) for model in MODELS],
    "motor": [(model, motor, model, 3) for model in MODELS] + [("eegnet, whole trials", partial(motor, task=CUES[:2]), "eegnet", 3)],
}


def main() -> None:
    arguments = parse_arguments(__doc__, list(EXPERIMENTS))
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = [(f"{part}, {title}", [pool.submit(run, runs, model, fold) for fold in range(folds)])
                   for part in arguments.only for title, run, model, folds in EXPERIMENTS[part]]
        for title, futures in results:
            folds = [future.result() for future in futures]
            means = {key: statistics.mean(fold[key] or float("nan") for fold in folds) for key in ("random_macro_f1", "random_iou", "onset_distance_s")}
            print(f"{title}: F1 {spread([fold['macro_f1'] for fold in folds])}, IoU {spread([fold['iou'] for fold in folds])},",
                  ", ".join(f"{key} {value:.3f}" for key, value in means.items()), flush=True)
    for run in sorted(arguments.work.glob(f"eegpt-*-seed{arguments.seed}")):
        describe_pretraining(run)


if __name__ == "__main__":
    main()
