"""Measures the classification scores of docs/results.md by running the tool on public data sets."""
import statistics
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from runs import PRETRAINING_STEPS, RECIPES, TASKS, Runs, describe_pretraining, parse_arguments, spread

SEE_PHASE = ("hear-tiny", "bendr-gnn-cluster", "eegpt")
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
    scores = {name: [score(runs, name, fold, model, checkpoint, flags) for fold in folds if fold < TASKS[name].folds]
              for name in runs.arguments.tasks}
    scores = {name: values for name, values in scores.items() if values}
    print(checkpoint.name if checkpoint else model, *flags, *(f"\n  {name}: {spread(values)}" for name, values in scores.items()),
          f"\n  mean: {statistics.mean(map(statistics.mean, scores.values())):.3f}", flush=True)


def frozen(runs: Runs, model: str, share: int = 1, **method: object) -> None:
    """On fold 0 alone, since pretraining has seen the others."""
    checkpoint = runs.pretrain(model, share, **method)
    describe_pretraining(checkpoint)
    row(runs, model, [0], checkpoint, FROZEN)


def tuned(runs: Runs, model: str) -> None:
    row(runs, model, [0], runs.pretrain(model))


def main() -> None:
    arguments = parse_arguments(__doc__, ["defaults", "random", "pretraining", "tuned", "objectives", "scaling"])
    runs = Runs(arguments)
    parts: dict[str, tuple[Iterable[str], list[Callable]]] = {
        "defaults": (RECIPES, [partial(row, folds=arguments.folds)]),
        "random": ([*PRETRAINING_STEPS, "hear-tiny-paper"], [partial(row, folds=[0], flags=FROZEN)]),
        "pretraining": (PRETRAINING_STEPS, [frozen]),
        "tuned": (PRETRAINING_STEPS, [tuned]),
        "objectives": (SEE_PHASE, [partial(frozen, waveform_weight=0)]),
        # HEAR's Figure 3: the same steps on more and more data.
        "scaling": (["hear-tiny"], [partial(frozen, share=share) for share in (64, 8, 1)]),
    }
    with ThreadPoolExecutor(arguments.jobs) as pool:
        started = [pool.submit(job, runs, model) for models, jobs in map(parts.get, arguments.only)
                   for model in models if model in arguments.models for job in jobs]
        for each in started:
            each.result()


if __name__ == "__main__":
    main()
