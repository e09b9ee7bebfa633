"""Times FuzzRel beside its peers: python tests/benchmarks/run.py [NAME ...] [--aralia FOLDER] [--networks FOLDER]

The peers are repyability==0.15 and openturns from PyPI, and the scram program.
"""

import argparse
import gc
import subprocess
import sys
import time
import tracemalloc
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from allocation import allocation
from correlations import correlations
from load_sharing import load_sharing
from memory import peak_memory
from plants import TIMES, bridge_project, bridges, shuffled_tree
from proof_tests import proof_tests
from repair import repair
from standby import standby

import fuzzrel
from builders import CASES, fixed, limit, normal, project, tri, units
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.core.job import Job, running
from fuzzrel.importers.open_psa.definitions import read_files
from fuzzrel.importers.open_psa.importing import imported
from fuzzrel.project.schema import Analysis
from fuzzrel.sampling.sample import check_sobol
from fuzzrel.structure.building import build_bdd


def timed(work, repeats=1):
    """The median time, with nothing remembered from one run to the next, and the result."""
    times = []
    for _ in range(repeats):
        build_bdd.cache_clear()
        gc.collect()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def plant(options):
    from repyability import NonRepairableRBD, PerfectReliability
    from surpyval import Weibull

    def peer(scales, shapes, junctions, links):
        models = {name: Weibull.from_params([scale, shapes[name]]) for name, scale in scales.items()}
        diagram = NonRepairableRBD(list(map(tuple, links)), models | dict.fromkeys(junctions, PerfectReliability))
        curves = []
        for factor in (*np.linspace(0.8, 1, 11), *np.linspace(1.3, 1.03, 10)):
            each = {name: Weibull.sf(TIMES, factor * scale, shapes[name]) for name, scale in scales.items()}
            curves.append(diagram.system_probability(each | dict.fromkeys(junctions, np.ones(len(TIMES)))))
        return curves

    for joined in (True, False):
        # Turn about, so that both meet the same spells of a busy machine.
        sides = partial(peer, *bridges(200, joined)), partial(fuzzrel.system_band, bridge_project(200, joined))
        runs = [[timed(side) for side in sides] for _ in range(15)]
        theirs, ours = np.median([[seconds for seconds, _ in run] for run in runs], axis=0)
        (_, curves), (_, band) = runs[0]
        np.testing.assert_allclose(band.lower, curves[:11], rtol=1e-9)
        how = "through junctions" if joined else "linked directly"
        print(f"200 bridges, {how}: {ours:.3f} s; RePyability {theirs:.3f} s; {theirs / ours:.1f} times faster")


def scaling(options):
    for count in (200, 2000):
        large = bridge_project(count)
        seconds, _ = timed(lambda large=large: fuzzrel.system_band(large), 3)
        tracemalloc.start()
        fuzzrel.system_band(large)
        print(f"{5 * count:,} blocks: {seconds:.2f} s, {tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB at most")
        tracemalloc.stop()


def measures(options):
    """Run it alone for the memory, which is the most that the process has taken."""
    for count, shared_shape in ((200, False), (200, True), (2000, False)):
        model = bridge_project(count, shared_shape=shared_shape)
        band, whole = (timed(partial(work, model), 3)[0] for work in (fuzzrel.system_band, fuzzrel.analyze))
        print(
            f"{5 * count:,} blocks{', one fuzzy shape' if shared_shape else ''}: all measures {whole:.2f} s, "
            f"{whole / band:.1f} times the band; {peak_memory():.0f} MB so far"
        )


def aralia(options):
    """Neither side's time counts starting up or reading the file. SCRAM's is its whole run less `scram --validate`."""

    def scram(*arguments):
        return timed(partial(subprocess.run, ["scram", *arguments], capture_output=True, check=True), 3)[0]

    totals = np.zeros((2, 2))  # (as published or shuffled, ours or SCRAM's)
    with TemporaryDirectory() as folder:
        for path in sorted(options.aralia.glob("*.xml")) if options.aralia else ():
            paths = path, shuffled_tree(path, Path(folder))
            try:
                trees = [imported(read_files([each])) for each in paths]
            except fuzzrel.ProjectError:
                print(f"  {path.stem}: not imported")
                continue
            times = np.zeros((2, 2))
            for row, each, tree in zip(times, paths, trees, strict=True):
                row[0] = timed(partial(fuzzrel.system_band, tree), 3)[0]
                row[1] = scram("--bdd", "--probability", "true", "-l", "1", each) - scram("--validate", each)
            totals += times
            print("  {}: {:.2f} s; SCRAM {:.2f} s. Shuffled: {:.2f} s; SCRAM {:.2f} s".format(path.stem, *times.flat))
    print("Aralia: {:.1f} s; SCRAM {:.1f} s. Shuffled: {:.1f} s; SCRAM {:.1f} s".format(*totals.flat))


def networks(options):
    for path in sorted(options.networks.glob("*.fuzzrel")) if options.networks else ():
        print(f"{path.stem}: {timed(lambda path=path: fuzzrel.system_band(fuzzrel.load(path)))[0]:.2f} s")


def gear(options):
    import openturns as ot

    times = np.linspace(0, 300, 50)
    model = fuzzrel.load(CASES / "limit-states/helical-gear.fuzzrel").replace(analysis=Analysis(times=tuple(times)))
    margin = ot.SymbolicFunction(
        ["b", "h", "p", "n", "s", "w"], ["s - w - 14.063*2*9.55e6*p*cos(h*pi_/180)/(b*65*n*2.5)"]
    )

    def peer():
        for side in np.linspace(-1, 1, 21):
            means = (68, 0.05), (12, 0.05), (15 + 0.2 * side, 1.5), (970 - 20 * side, 97), (560 - 4 * side, 56)
            for t in times:
                wear = ot.Gamma(0.12 * t, 1 / 2.35) if t else ot.Dirac(0)
                inputs = ot.RandomVector(ot.JointDistribution([*(ot.Normal(*pair) for pair in means), wear]))
                event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, inputs), ot.Less(), 0)
                run = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
                run.setBlockSize(10_000)
                run.setMaximumOuterSampling(1000)
                run.setMaximumCoefficientOfVariation(0.02)
                run.run()

    ours, theirs = timed(lambda: fuzzrel.system_band(model), 3)[0], timed(peer)[0]
    rough = timed(lambda: next(stages(model, Cache(), drawn=True)), 3)[0]
    print(f"Gear: {ours:.2f} s (rough band {rough:.2f} s); OpenTURNS {theirs:.1f} s; {theirs / ours:.0f} times faster")


def drive(options):
    model = fuzzrel.load(CASES / "measures/harmonic-drive.fuzzrel")
    print(f"Harmonic drive, all measures: {timed(lambda: fuzzrel.analyze(model), 3)[0]:.1f} s")


def data(options):
    lives = (1000 * np.random.default_rng(0).weibull(2, 10_000)).tolist()
    fuzzy = [{"time": tri(0.9 * t, t, 1.1 * t)} for t in lives[:500]]
    for name, rows in (("10,000 exact rows", [{"time": t} for t in lives]), ("500 fuzzy rows", fuzzy)):
        for confidence in (None, 0.9):
            model = project(
                {"A": {"model": "life_data", "distribution": "weibull", "data": rows, "confidence": confidence}}
            )
            print(f"{name}, confidence {confidence}: {timed(lambda m=model: fuzzrel.system_band(m), 3)[0]:.2f} s")
    for count in (10_000, 100_000):
        shares = {"stress": [1 / count] * count, "strength": [1 / count] * count, "range": [0, 1], "fuzziness": 0.1}
        model = project({"A": {"model": "stress_strength", **shares}})
        print(f"{count:,} intervals: {1000 * timed(lambda m=model: fuzzrel.system_band(m), 5)[0]:.1f} ms")


def cancel(options):
    """A cancel acts at the next checkpoint, so its worst delay is the longest gap between two."""
    count = limit("x < 2", {"x": normal()}, method="monte_carlo", samples=50_000_000)
    models = {"50 million samples": project({"A": count}, times=[0])}
    for name in ("limit-states/helical-gear", "limit-states/shared-load", "measures/harmonic-drive"):
        models[name] = fuzzrel.load(CASES / f"{name}.fuzzrel")
    for name, model in models.items():
        passed = [time.perf_counter()]
        with running(Job(give_way=lambda passed=passed: passed.append(time.perf_counter()))):
            fuzzrel.analyze(model)
        print(f"{name}: cancel within {1000 * np.diff(passed).max():.0f} ms; {peak_memory():.0f} MB so far")


def tangle(options):
    side = 16
    names = [f"{i}-{j}" for i in range(side) for j in range(side)]
    links = [[a, b, "both"] for step in (1, side) for a, b in zip(names, names[step:], strict=False)]
    model = project({"C": fixed(0.9)}, [["in", names[0]], *links, [names[-1], "out"]], units("C", names), times=[1])
    start = time.perf_counter()
    with suppress(fuzzrel.ProjectError):
        fuzzrel.system_band(model)
        sys.exit("The mesh was solved, so the limit was not reached.")
    print(
        f"A mesh of {side} by {side}: refused after {time.perf_counter() - start:.0f} s; {peak_memory():.0f} MB so far"
    )


def window(options):
    subprocess.run([sys.executable, Path(__file__).with_name("window.py")], check=True)


if __name__ == "__main__":
    listed = (
        plant,
        repair,
        scaling,
        measures,
        aralia,
        networks,
        gear,
        drive,
        data,
        standby,
        load_sharing,
        correlations,
        proof_tests,
        allocation,
        cancel,
        tangle,
        window,
    )
    benchmarks = {f.__name__: f for f in listed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(benchmarks))
    parser.add_argument("--aralia", type=Path, metavar="FOLDER", help="the Aralia trees, as Open-PSA files")
    parser.add_argument("--networks", type=Path, metavar="FOLDER", help="projects to time one by one")
    parser.add_argument("--allocation", type=Path, metavar="FOLDER", help="projects with a design to optimize")
    options = parser.parse_args()
    check_sobol()  # loads SciPy before any clock starts, as the peers' libraries are
    for name in options.names or benchmarks:
        benchmarks[name](options)
