"""Measures docs/performance.md: runs our cases and their Python peers in turn, and prints medians, ratios and peak memory."""
import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import inputs

ROOT = Path(__file__).resolve().parents[2]
CORES = os.cpu_count() or 1
MODELS = ["hear-tiny", "eeg-x", "bendr-gnn-cluster", "unieeg", "eegpt"]

# What the eegfm tool tells glibc when it trains. The peers get it too.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(1 << 30), "MALLOC_TRIM_THRESHOLD_": str(1 << 30), "MALLOC_TOP_PAD_": str(1 << 26)}


@dataclass
class Contestant:
    """A command that prints JSON with `seconds`, or whose whole process is timed."""
    command: list[object]
    environment: dict[str, str] = field(default_factory=dict)
    output: Path | None = None
    seconds: list[float] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    notes: dict[str, object] = field(default_factory=dict)

    def run(self) -> None:
        if self.output:
            shutil.rmtree(self.output, ignore_errors=True)
            os.sync()
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("OPENBLAS_", "OMP_", "MKL_"))}
        start = time.perf_counter()

        # GNU time, because a child of this process would count our memory as its own.
        result = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, self.command)], capture_output=True, text=True,
                                env=environment | self.environment)
        elapsed = time.perf_counter() - start
        if result.returncode != 0:
            sys.exit(result.stderr)

        # mpirun gives its ranks a terminal, to which .NET first writes control codes.
        self.notes = {} if self.output else json.loads(result.stdout[result.stdout.index("{"):])
        self.seconds += self.notes.pop("seconds", [elapsed])
        self.megabytes.append(int(result.stderr.split()[-1]) / 1024)

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def setting(self) -> str:
        return " ".join([str(self.command[-1]), *(f"{name}={value}" for name, value in self.environment.items() if name.startswith("OMP_"))])

    def __str__(self) -> str:
        notes = "".join(f", {name} {value:.4g}" for name, value in self.notes.items())
        return f"{self.median * 1000:.4g} ms, {statistics.median(self.megabytes):.0f} MB{notes}"


class Suite:
    def __init__(self, work: Path, rounds: int, configuration: str) -> None:
        self.work, self.rounds = work, rounds
        self.tool = ["dotnet", ROOT / f"src/EegFoundation.Cli/bin/{configuration}/net10.0/eegfm.dll"]
        self.cases = ["dotnet", ROOT / f"tests/EegFoundation.Benchmarks/bin/{configuration}/net10.0/EegFoundation.Benchmarks.dll", "speed"]

    def ours(self, *arguments: object) -> Contestant:
        return Contestant([*self.cases, *arguments], KEEP_FREED_MEMORY)

    def peer(self, *arguments: object, output: Path | None = None, threads: int = CORES, waiting: str = "passive") -> Contestant:
        environment = {"OMP_NUM_THREADS": str(threads), "OMP_WAIT_POLICY": waiting} | ({} if output else KEEP_FREED_MEMORY)
        return Contestant([sys.executable, "-B", ROOT / "tests/benchmarks/peers/run.py", *arguments], environment, output)

    def threaded_peers(self, *arguments: object) -> list[Contestant]:
        return [self.peer(*arguments), self.peer(*arguments, waiting="active"), self.peer(*arguments, threads=1)]

    def preparing(self, source: Path) -> Contestant:
        return Contestant([*self.tool, "prepare", source, "--out", self.work / "scratch"], output=self.work / "scratch")

    def shards(self, source: Path) -> Path:
        folder = self.work / f"{source.stem}-shards"
        subprocess.run([*self.tool, "prepare", source, "--out", folder], check=True, capture_output=True)
        return folder

    def hours(self, count: int) -> Path:
        return inputs.edf(self.work / f"{count}h.edf", 3600 * count)

    def compare(self, ours: dict[str, Contestant], *peers: Contestant) -> None:
        """The peer is the quickest of its settings. Without one, a case that repeats within its process runs once."""
        for _ in range(self.rounds if peers or any(own.output for own in ours.values()) else 1):
            for contestant in [*ours.values(), *peers]:
                contestant.run()
        best = min(peers, key=lambda peer: peer.median, default=None)
        for name, own in ours.items():
            against = f" | peer {best} ({best.setting}) | {best.median / own.median:.2f}×" if best else ""
            print(f"{name}: {own}{against}", flush=True)
        for peer in peers:
            if peer is not best:
                print(f"    slower peer: {peer} ({peer.setting})", flush=True)

    def recipe(self) -> None:
        self.compare({"recipe": self.ours("recipe", self.hours(1))}, *(self.peer("recipe", self.hours(1), jobs) for jobs in (1, 2)))

    def prepare(self) -> None:
        scratch = self.work / "scratch"
        self.compare({"prepare 1 h": self.preparing(self.hours(1))},
                     *(self.peer("prepare", self.hours(1), scratch, jobs, output=scratch) for jobs in (1, 2)))

    def growth(self) -> None:
        sources = {"1 h": self.hours(1), "10 h": self.hours(10)}
        corpora = {f"{count} layouts": inputs.layouts(self.work / f"layouts-{count}", count) for count in (15, 150)}
        self.compare({f"prepare {name}": self.preparing(source) for name, source in (sources | corpora).items()})
        self.compare({f"first batch of {name}": Contestant([*self.cases, "start", self.shards(source)]) for name, source in corpora.items()})

    def windows(self) -> None:
        shard = next(self.shards(self.hours(1)).glob("*.hdf5"))
        self.compare({"a window": self.ours("windows", shard)}, self.peer("windows", shard, "turned"))
        self.compare({"a window, which h5py leaves as stored": self.ours("windows", shard)}, self.peer("windows", shard, "stored"))

    def step(self) -> None:
        for channels, batch in ((64, 16), (19, 32)):
            self.compare({f"step of {batch} × {channels} channels, {precision}": self.ours("step", channels, 4, batch, precision)
                          for precision in ("bf16", "fp32")}, *self.threaded_peers("step", channels, batch))

    def dense(self) -> None:
        self.compare({f"step of {batch} × 256 channels × 10 s, {precision}": self.ours("step", 256, 10, batch, precision)
                      for batch, precision in ((1, "bf16"), (3, "bf16"), (3, "fp32"))})

    def models(self) -> None:
        self.compare({f"pretraining step of {model}": self.ours("pretrain", model) for model in MODELS})

    def ranks(self) -> None:
        command = self.ours("pretrain", "hear-tiny").command
        local = ["mpirun.openmpi", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
        local += ["--allow-run-as-root"] * (os.geteuid() == 0)
        self.compare({"one rank on one core": Contestant(command, KEEP_FREED_MEMORY | {"OMP_NUM_THREADS": "1"}),
                      "one rank on all cores": Contestant(command, KEEP_FREED_MEMORY),
                      f"{CORES} ranks": Contestant([*local, "-n", CORES, *command], KEEP_FREED_MEMORY)})

    def infomax(self) -> None:
        sources = inputs.mixed_sources(self.work / "sources.npy")
        self.compare({"infomax": self.ours("infomax", sources, 20)}, *self.threaded_peers("infomax", sources, 20))

    def morlet(self) -> None:
        self.compare({"morlet": self.ours("morlet")}, *(self.peer("morlet", jobs) for jobs in (1, 2)))

    def window(self) -> None:
        self.compare({f"one window, {precision}": self.ours("window", precision) for precision in ("fp32", "bf16")}
                     | {"one window, exported": self.ours("exported", "hear-as-peer")},
                     *self.threaded_peers("window", "traced"), self.peer("window", "eager", waiting="active"))
        self.compare({f"one window of {model}, exported": self.ours("exported", model) for model in ("foundation-small", "eegnet")})

    def busy(self) -> None:
        self.compare({"step on a quiet machine": self.ours("step", 19, 4, 32, "auto")})
        spinning = self.ours("step", 19, 4, 32, "auto")
        spinning.environment = spinning.environment | {"GOMP_SPINCOUNT": "300000"}
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as neighbour:
            try:
                self.compare({"beside one busy process": self.ours("step", 19, 4, 32, "auto"), "with OpenMP's own waiting": spinning})
            finally:
                neighbour.kill()

    def stream(self) -> None:
        self.compare({f"a streamed second, {model}": self.ours("stream", model) for model in ("eegpt", "eegnet")})

    def hardware(self) -> None:
        self.compare({"a product of 2048³": self.ours("hardware")})


def main() -> None:
    parts: list[Callable[[Suite], None]] = [Suite.hardware, Suite.recipe, Suite.prepare, Suite.growth, Suite.windows, Suite.step, Suite.dense,
                                            Suite.busy, Suite.models, Suite.ranks, Suite.infomax, Suite.morlet, Suite.window, Suite.stream]
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder with room for 6 GB")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--rounds", type=int, default=3, help="how often each side runs")
    parser.add_argument("--built", metavar="CONFIGURATION", help="use this build instead of making a Release one")
    arguments = parser.parse_args()
    if not arguments.built:
        for project in ("src/EegFoundation.Cli", "tests/EegFoundation.Benchmarks"):
            subprocess.run(["dotnet", "build", ROOT / project, "-c", "Release", "-v", "quiet", "--disable-build-servers"], check=True)
    arguments.work.mkdir(parents=True, exist_ok=True)
    if "openblas" not in Path("/proc/self/maps").read_text():
        sys.exit("NumPy does not use OpenBLAS, so the peers would not be at their best. Install libopenblas0-openmp.")
    print(f"{CORES} cores; " + ", ".join(f"{name} {import_module(name).__version__}" for name in ("mne", "h5py", "torch", "numpy", "scipy")))
    suite = Suite(arguments.work.resolve(), arguments.rounds, arguments.built or "Release")
    for part in parts:
        if part.__name__ in arguments.only:
            part(suite)


if __name__ == "__main__":
    main()
