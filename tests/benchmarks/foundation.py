"""Measures the scores of docs/foundation-small.md: the frozen encoder under the ridge classifier of reference_stack.py."""
import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np

HEADLINE = ["workload", "ssvep", "adhd", "epilepsy"]
SHARES_OF_PEOPLE = [1 / 8, 1 / 4, 1 / 2]
DRAWS = 5

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("benchmarks", help="EegFoundation.Benchmarks.dll")
parser.add_argument("shared", type=Path, help="holds reference_stack.py and data/")
parser.add_argument("work", type=Path, help="for shards and vectors, which are kept")
parser.add_argument("models", nargs="+", help="foundation-small, random-SEED, a checkpoint's folder, or reference")
parser.add_argument("--only", nargs="+", choices=["tasks", "halves", "curve"], default=["tasks", "halves", "curve"])
parser.add_argument("--tasks", nargs="+", default=[*HEADLINE, "motor", "p300"])
parser.add_argument("--fold", type=int, default=0, help="the test fold; with any other, fold 0 is not used at all")
arguments = parser.parse_args()
sys.dont_write_bytecode = True
sys.path.insert(0, str(arguments.shared))
import reference_stack as reference  # noqa: E402


def examples(model: str, task: str, layout: int = 0) -> tuple[np.ndarray, ...]:
    """Windows for the reference and vectors for an encoder, with their classes, people and folds."""
    if model == "reference":
        x, y, people, folds = map(np.array, zip(*reference.TASKS[task](arguments.shared / "data")))
        folds = np.unique(folds, return_inverse=True)[1]
    else:
        vectors = arguments.work / f"{task}-{layout}-{Path(model).name}.npy"
        if not vectors.exists():
            embed = ["embed-tasks", arguments.shared / "data", arguments.work, model]
            subprocess.run(["dotnet", arguments.benchmarks, *embed], check=True)
        x, (y, people, folds) = np.load(vectors), np.load(arguments.work / f"{task}-{layout}.npy").T.astype(int)
    used = (folds != 0) | (arguments.fold == 0)
    return x[used], y[used], people[used], folds[used]


def score(task: str, views: list[np.ndarray], y: np.ndarray, folds: np.ndarray, train: np.ndarray, test: np.ndarray) -> float:
    """The reference's own choice of penalties and weights on left-out folds of the training data, for any views."""
    rows = train | test
    own, reference.views = reference.views, lambda *_: (view[rows] for view in views)
    found = reference.stack(None, y[rows], folds[rows], train[rows], test[rows])
    reference.views = own
    if task == "p300":
        return reference.roc_auc_score(y[test], found[:, 1])
    return reference.balanced_accuracy_score(y[test], found.argmax(1))


def views_of(model: str, x: np.ndarray, train: np.ndarray) -> list[np.ndarray]:
    return list(reference.views(x, train, None)) if model == "reference" else [x]


def on_all_people(model: str, task: str) -> float:
    x, y, _, folds = examples(model, task)
    test = folds == arguments.fold
    return score(task, views_of(model, x, ~test), y, folds, ~test, test)


def across_halves(model: str, task: str) -> float:
    scores = []
    for source, target in ((1, 2), (2, 1)):
        (x, y, _, folds), (other_x, other_y, _, other_folds) = examples(model, task, source), examples(model, task, target)
        train, test = folds != arguments.fold, other_folds == arguments.fold
        x, y, folds = (np.concatenate([a[train], b[test]]) for a, b in ((x, other_x), (y, other_y), (folds, other_folds)))
        scores.append(score(task, [x], y, folds, folds != arguments.fold, folds == arguments.fold))
    return np.mean(scores)


def curve(model: str, task: str) -> list[float]:
    """Every model gets the same people, drawn within each label. The reference centres its views on all the training folds."""
    x, y, people, folds = examples(model, task)
    test = folds == arguments.fold
    views, pool = views_of(model, x, ~test), np.unique(people[~test])
    label = np.array([y[people == person][0] if len(set(y[people == person])) == 1 else -1 for person in pool])
    means = []
    for share in SHARES_OF_PEOPLE:
        scores = []
        for draw in range(DRAWS):
            random = np.random.default_rng(draw)
            groups = [random.permutation(pool[label == each]) for each in np.unique(label)]
            groups = [group[:max(2, round(share * len(group)))] for group in groups]
            inner = {person: rank % 3 for group in groups for rank, person in enumerate(group)}
            inner_folds = np.array([inner.get(person, -1) for person in people])
            scores.append(score(task, views, y, inner_folds, inner_folds >= 0, test))
        means.append(np.mean(scores))
    return means


def report(title: str, tasks: list[str], scores: list[float]) -> None:
    mean = np.mean([value for task, value in zip(tasks, scores) if task in HEADLINE])
    each = ", ".join(f"{task} {value:.3f}" for task, value in zip(tasks, scores))
    print(f"{title}: {each}; mean {mean:.3f}", flush=True)


headline = [task for task in HEADLINE if task in arguments.tasks]
for name in arguments.models:
    if "tasks" in arguments.only:
        report(name, arguments.tasks, [on_all_people(name, task) for task in arguments.tasks])
    if "halves" in arguments.only and name != "reference":
        parted = [task for task in headline if task != "ssvep"]
        report(f"{name}, across halves", parted, [across_halves(name, task) for task in parted])
    if "curve" in arguments.only:
        for part, points in zip(SHARES_OF_PEOPLE, zip(*(curve(name, task) for task in headline))):
            report(f"{name}, {part:.0%} of the people", headline, points)
