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
    training: dict | None = None


CAP, SMALL_CAPS = ("eegmmidb",), ("eegmat", "ssvep-exo")
ROWS = [
    Row("eegnet", "eegnet", dict.fromkeys(("p300", "workload", "ssvep", "motor"), ()), ("--steps", "800")),
    Row("eeg-x", "eeg-x", {"motor": SMALL_CAPS, "p300": SMALL_CAPS}, ("--logistic",), 400),
    Row("bendr-gnn-cluster", "bendr", {"workload": CAP, "ssvep": CAP, "p300": CAP}, ("--steps", "400"), 600),
    Row("bendr-cluster", "bendr", {"workload": CAP, "ssvep": CAP}, ("--steps", "400"), 800),
    Row("unieeg", "unieeg", {"motor": SMALL_CAPS, "p300": SMALL_CAPS}, ("--steps", "300", "--probe"), 1000),
    Row("eegpt", "eegpt", {"workload": CAP, "ssvep": CAP, "p300": CAP, "motor": SMALL_CAPS}, ("--steps", "300"), 800),
    Row("hear-tiny", "hear", {"p300": ("eegmat",)}, ("--steps", "1500"), 600),
    Row("eegnet", "eegnet", {"p300": ()}, ("--steps", "800", "--batch", "64"), training={"learning_rate": 0.005}),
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
    name = f"{task}-{row.model}{'-tuned' * bool(row.training)}"
    print(runs.benchmark(name, *model, "--data", runs.prepare(row.recipe, TASKS[task][0]), "--task", task, *row.tuning, *leakage,
                         *runs.configured(name, row.training and {"training": row.training})), flush=True)


def main() -> None:
    arguments = parse_arguments(__doc__, list(dict.fromkeys(row.model for row in ROWS)))
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for done in [pool.submit(lambda row: [measure(runs, row, task) for task in row.tasks], row) for row in ROWS if row.model in arguments.only]:
            done.result()


if __name__ == "__main__":
    main()
