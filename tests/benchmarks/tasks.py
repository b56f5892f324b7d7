"""Measures the classification scores of docs/results.md by running the tool on public data sets."""
import statistics
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from runs import TASKS, Runs, describe_pretraining, parse_arguments, seconds, spread

# Interleaved, so that each half covers the whole head.
HALVES = {"half-a": "Fp1,F7,Fz,F4,C3,T4,T5,Pz,P4,O1", "half-b": "Fp2,F3,F8,T3,Cz,C4,P3,T6,O2"}


@dataclass
class Start:
    """A model before fine-tuning: pretrained on data sets other than the task's, or on none."""
    model: str
    datasets: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    options: dict = field(default_factory=dict)

    def __str__(self) -> str:
        return "-".join([self.model, *self.options.values(), "+".join(self.datasets) or "untrained"])


@dataclass
class Experiment:
    task: str
    start: Start
    flags: tuple[str, ...] = ()
    halves: bool = False

    def __str__(self) -> str:
        return "-".join([self.task, *["halves"] * self.halves, str(self.start), *(flag.lstrip("-") for flag in self.flags)])


def experiments_of_hear() -> list[Experiment]:
    tasks = [("workload", "eegmmidb", False), ("motor", "eegmat", False), ("workload", "eegmmidb", True),
             ("ssvep", "eegmmidb", False)]
    return [Experiment(task, Start("hear-tiny", (other,) * pretrained), halves=halves)
            for pretrained in (True, False) for task, other, halves in tasks]


def experiments_of_eeg_x() -> list[Experiment]:
    return [Experiment(task, Start("eeg-x", datasets, ("--steps", "400"), {"channel_embedding": embedding}), ("--logistic",))
            for embedding in ("location", "learned", "none")
            for datasets in (("eegmmidb", "muse-p300"), ())
            for task in ("workload", "ssvep")]


def experiments_of_bendr() -> list[Experiment]:
    # BENDR has no row for any electrode of the Muse headband.
    corpora = {"bendr": ("eegmat", "ssvep-exo"), "bendr-gnn": ("eegmat", "ssvep-exo", "muse-p300")}
    return [Experiment("motor", start, ("--steps", "400")) for model, datasets in corpora.items()
            for start in (Start(model, datasets), Start(f"{model}-cluster", datasets), Start(model))]


def experiments_of_unieeg() -> list[Experiment]:
    corpora = {"workload": ("eegmmidb", "ssvep-exo", "muse-p300"), "ssvep": ("eegmat", "eegmmidb", "muse-p300")}
    tunings = [(), ("--probe",), ("--probe", "--readout", "channel-convolution")]
    return [Experiment(task, Start("unieeg", datasets * pretrained, ("--steps", "1500")), ("--steps", "300", *tuning))
            for task, datasets in corpora.items() for tuning in tunings for pretrained in (True, False)]


EXPERIMENTS = {"hear": experiments_of_hear(), "eeg-x": experiments_of_eeg_x(), "bendr": experiments_of_bendr(), "unieeg": experiments_of_unieeg()}


def pretrain(runs: Runs, recipe: str, start: Start) -> Path:
    data = [runs.prepare(recipe, dataset) for dataset in start.datasets]
    return runs.train(str(start), "pretrain", "--model", start.model, "--data", *data, *start.flags, config=start.options and {"model": start.options})


def score(runs: Runs, recipe: str, experiment: Experiment, fold: int) -> tuple[float, float]:
    start, dataset = experiment.start, TASKS[experiment.task][0]
    source, target = ([runs.prepare(recipe, dataset, half, "--channels", channels) for half, channels in HALVES.items()]
                      if experiment.halves else [runs.prepare(recipe, dataset)] * 2)
    model = ["--checkpoint", pretrain(runs, recipe, start)] if start.datasets else ["--model", start.model]
    run = runs.train(f"{experiment}-fold{fold}", "finetune", *model, "--data", source, "--task", experiment.task, "--fold", fold,
                     *experiment.flags, config=None if start.datasets else start.options and {"model": start.options})
    return runs.evaluate(run, target, "--fold", fold)["auroc" if experiment.task == "p300" else "balanced_accuracy"], seconds(run)


def main() -> None:
    arguments = parse_arguments(__doc__, list(EXPERIMENTS))
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for recipe in arguments.only:
            experiments = EXPERIMENTS[recipe]
            starts = {str(each.start): each.start for each in experiments if each.start.datasets}
            pretrained = [pool.submit(pretrain, runs, recipe, start) for start in starts.values()]
            if recipe == "hear":
                pretrained.append(pool.submit(pretrain, runs, recipe, Start("hear-tiny", ("eegmat", "eegmmidb"))))
            results = [[pool.submit(score, runs, recipe, each, fold) for fold in range(TASKS[each.task][1])] for each in experiments]
            for run in pretrained:
                describe_pretraining(run.result())
            for experiment, folds in zip(experiments, results):
                scores, times = zip(*(fold.result() for fold in folds))
                print(f"{experiment}: {spread(scores)}, {statistics.mean(times):.0f} s a fold", flush=True)


if __name__ == "__main__":
    main()
