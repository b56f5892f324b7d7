"""Measures the classification scores of docs/results.md by running the tool on public data sets."""
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runs import TASKS, Runs, describe_pretraining, parse_arguments, spread

RECIPES = {"hear-tiny": "hear", "hear-tiny-paper": "hear", "eeg-x": "eeg-x", "bendr-gnn-cluster": "bendr", "unieeg": "unieeg",
           "eegpt": "eegpt", "eegnet": "eegnet", "eegnet-paper": "eegnet"}
PRETRAINING_STEPS = {"hear-tiny": 200, "eeg-x": 200, "bendr-gnn-cluster": 250, "unieeg": 300, "eegpt": 400}
FROZEN = ("--probe", "--steps", "1")


def score(runs: Runs, name: str, fold: int, model: str, checkpoint: Path | None, flags: tuple[str, ...]) -> float:
    task, recipe = TASKS[name], RECIPES[model]
    table = runs.arguments.data / task.dataset / "participants.tsv"
    labels = ["--task", name] if task.named else ["--labels", table, "--label-column", "group", "--window", 4]
    start = ["--checkpoint", checkpoint] if checkpoint else ["--model", model]
    run = runs.train("-".join([name, checkpoint.name if checkpoint else model, *flags, f"fold{fold}"]), "finetune", *start, *labels, *flags,
                     "--data", *(runs.fold(recipe, task, other) for other in range(task.folds) if other != fold), "--split", "1:0:0")
    return runs.evaluate(run, runs.fold(recipe, task, fold))["auroc" if name == "p300" else "balanced_accuracy"]


def row(runs: Runs, model: str, folds: list[int], checkpoint: Path | None = None, flags: tuple[str, ...] = ()) -> None:
    scores = {name: [score(runs, name, fold, model, checkpoint, flags) for fold in folds if fold < task.folds] for name, task in TASKS.items()}
    scores = {name: values for name, values in scores.items() if values}
    print(checkpoint.name if checkpoint else model, *flags, *(f"\n  {name}: {spread(values)}" for name, values in scores.items()),
          f"\n  mean: {statistics.mean(map(statistics.mean, scores.values())):.3f}", flush=True)


def frozen(runs: Runs, model: str, shares: tuple[int, ...] = (1,)) -> None:
    """On fold 0 alone, since pretraining has seen the others."""
    row(runs, model, [0], flags=FROZEN)
    for share in shares:
        checkpoint = runs.pretrain(model, RECIPES[model], PRETRAINING_STEPS[model], share)
        describe_pretraining(checkpoint)
        row(runs, model, [0], checkpoint, FROZEN)


def main() -> None:
    arguments = parse_arguments(__doc__, ["defaults", "pretraining", "scaling"])
    runs = Runs(arguments)
    parts = {
        "defaults": [(row, runs, model, arguments.folds) for model in RECIPES],
        "pretraining": [(frozen, runs, model) for model in PRETRAINING_STEPS],
        # HEAR's Figure 3: the same steps on more and more data.
        "scaling": [(frozen, runs, "hear-tiny", (9, 3, 1))],
    }
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for done in [pool.submit(*job) for part in arguments.only for job in parts[part]]:
            done.result()


if __name__ == "__main__":
    main()
