"""Measures the cells of the main table in docs/results.md that tasks.py does not, with `eegfm benchmark`."""
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from runs import TASKS, Runs, describe_pretraining, parse_arguments


@dataclass
class Row:
    """A model, and for each task the data sets that it is pretrained on."""
    model: str
    recipe: str
    tasks: dict[str, tuple[str, ...]]
    tuning: tuple[str, ...]
    pretraining_steps: int = 0


CAP, SMALL_CAPS = ("eegmmidb",), ("eegmat", "ssvep-exo")
ROWS = [
    Row("eegnet", "eegnet", dict.fromkeys(("p300", "workload", "ssvep", "motor"), ()), ("--steps", "800")),
    Row("eeg-x", "eeg-x", {"motor": SMALL_CAPS, "p300": SMALL_CAPS}, ("--logistic",), 400),
    Row("bendr-gnn-cluster", "bendr", {"workload": CAP, "ssvep": CAP, "p300": CAP}, ("--steps", "400"), 600),
    Row("bendr-cluster", "bendr", {"workload": CAP, "ssvep": CAP}, ("--steps", "400"), 800),
    Row("unieeg", "unieeg", {"motor": SMALL_CAPS, "p300": SMALL_CAPS}, ("--steps", "300", "--probe"), 1000),
    Row("eegpt", "eegpt", {"workload": CAP, "ssvep": CAP, "p300": CAP, "motor": SMALL_CAPS}, ("--steps", "300"), 800),
]


def measure(runs: Runs, row: Row, task: str) -> None:
    model = ["--model", row.model]
    if datasets := row.tasks[task]:
        data = [runs.prepare(row.recipe, dataset) for dataset in datasets]
        pretrained = runs.train("-".join([row.model, *datasets]), "pretrain", *model, "--data", *data, "--steps", row.pretraining_steps)
        describe_pretraining(pretrained)
        model = ["--checkpoint", pretrained]

    # These two tasks test new runs of known subjects. No model is pretrained on a task's own data set.
    leakage = ["--allow-leakage"] * (task in ("motor", "p300"))
    print(runs.benchmark(f"{task}-{row.model}", *model, "--data", runs.prepare(row.recipe, TASKS[task][0]), "--task", task, *row.tuning, *leakage), flush=True)


def main() -> None:
    arguments = parse_arguments(__doc__, [row.model for row in ROWS])
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for done in [pool.submit(lambda row: [measure(runs, row, task) for task in row.tasks], row) for row in ROWS if row.model in arguments.only]:
            done.result()


if __name__ == "__main__":
    main()
