"""Compares bfloat16 with float32 over several seeds: HEAR-tiny's loss curve and its score on the workload task."""
import json
import statistics
from concurrent.futures import ThreadPoolExecutor

from runs import Runs, parse_arguments, spread

SEEDS, FOLDS, STEPS = range(3), range(4), 200


def measure(runs: Runs, precision: str, seed: int) -> tuple[float, list[float]]:
    """The mean score over the folds, and the mean loss in each quarter of the steps."""
    data, scores, losses = runs.prepare("hear", "eegmat"), [], []
    for fold in FOLDS:
        run = runs.train(f"{precision}-fold{fold}", "finetune", "--model", "hear-tiny", "--data", data, "--task", "workload", "--fold", fold,
                         "--steps", STEPS, "--precision", precision, seed=seed)
        scores.append(runs.evaluate(run, data, "--fold", fold, "--precision", precision)["balanced_accuracy"])
        losses += [json.loads(line) for line in (run / "metrics.jsonl").read_text().splitlines()]
    return statistics.mean(scores), [statistics.mean(step["loss"] for step in losses if (step["step"] - 1) * 4 // STEPS == quarter) for quarter in range(4)]


def main() -> None:
    arguments = parse_arguments(__doc__, ["bf16", "fp32"])
    runs = Runs(arguments)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        pending = {precision: [pool.submit(measure, runs, precision, int(arguments.seed) + seed) for seed in SEEDS] for precision in arguments.only}
        for precision, seeds in pending.items():
            scores, curves = zip(*(seed.result() for seed in seeds))
            print(f"{precision}: score {spread(scores)}", *(f"loss in quarter {n + 1}: {spread(losses)}" for n, losses in enumerate(zip(*curves))), sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
