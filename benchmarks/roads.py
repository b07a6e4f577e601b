"""Real roads. `preparing` needs the extra `roads` too.

python benchmarks/roads.py detour      how much longer than straight lines the legs of plans are
python benchmarks/roads.py preparing   time and memory of a map, and of synthetic larger ones
"""

import argparse
import gzip
import json
import os
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from cases import data_file
from pymoo.optimize import minimize

from pymoo_medad import MOVRP, MemeticMEDAD, road_tables
from pymoo_medad.formats.distances import great_circle_km, pairwise


def _regions():
    tables = np.load(data_file("roads/liechtenstein.npz"))
    for profile in ("car", "bicycle"):
        yield f"Liechtenstein, {profile}", tables["lon_lat"], tables[f"{profile}_metres"] / 1000
    case = json.loads(gzip.decompress(data_file("fleets/cases/island250.json.gz").read_bytes()))
    yield "Tenerife", np.array(case["coordinates"]), np.array(case["costs"]["distance"]) / 1000


def detour():
    """Days of random stops, with ten to a vehicle, are planned on straight lines."""
    print("| roads | stops | road over straight line: median (least to most) |\n|---|---|---|")
    for name, lon_lat, km in _regions():
        straight = pairwise(great_circle_km, lon_lat[:, ::-1])
        for n_stops in (20, 40, 100):
            ratios = []
            for seed in range(5):
                rows = np.random.default_rng(seed).choice(len(km), n_stops + 1, replace=False)
                rules = {"vehicles": n_stops, "demands": 1, "capacity": 10}
                own, real = (
                    MOVRP({"km": t[np.ix_(rows, rows)]}, "km", **rules) for t in (straight, km)
                )
                x = np.atleast_2d(minimize(own, MemeticMEDAD(), ("n_gen", 2), seed=1).X)[0]
                ratios.append(real.measures(x)["km"] / own.measures(x)["km"])
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            print(f"| {name} | {n_stops} | {np.median(ratios):.2f} ({spread}) |")


def _town(path, side):
    """A synthetic grid of streets, in which every tenth is a main road."""
    with path.open("w") as file:
        file.write('<osm version="0.6">\n')
        for k in range(side**2):
            file.write(
                f'<node id="{k + 1}" lat="{47 + k // side / 1000}" lon="{9 + k % side / 1000}"/>\n'
            )
        numbers = np.arange(1, side**2 + 1).reshape(side, side)
        for k, nodes in enumerate([*numbers, *numbers.T]):
            kind = "residential" if k % 10 else "primary"
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            file.write(f'<way id="{k + 1}">{refs}<tag k="highway" v="{kind}"/></way>\n')
        file.write("</osm>\n")
    return np.random.default_rng(1).uniform(0, side / 1000, (300, 2)) + (9, 47)


def _copies(source, path, count):
    """A synthetic larger map: the same roads several times, side by side."""
    import osmium

    with osmium.SimpleWriter(path) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY):
            for copy in range(count):
                numbers = {}
                for own in osmium.FileProcessor(source, osmium.osm.NODE):
                    numbers[own.id] = number = copy * 10**7 + len(numbers) + 1
                    if kind == osmium.osm.NODE:
                        writer.add(own.replace(id=number, location=(own.lon + copy / 2, own.lat)))
                if kind == osmium.osm.WAY:
                    for k, own in enumerate(osmium.FileProcessor(source, kind), start=1):
                        nodes = [numbers[node.ref] for node in own.nodes if node.ref in numbers]
                        writer.add(own.replace(id=copy * 10**7 + k, nodes=nodes))


def preparing():
    print("| map | MB | preparing, s | peak MB | cache, MB | 300 places later, s |")
    print("|---" * 6 + "|")
    real = data_file("roads/liechtenstein.osm.pbf")
    places = np.load(data_file("roads/liechtenstein.npz"))["lon_lat"][:300]
    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder, "grid.osm")
        maps = {grid: _town(grid, 30), real: places}
        for count in (4, 16):
            path = Path(folder, f"{count} copies.osm.pbf")
            _copies(real, path, count)
            maps[path] = places
        for path, lon_lat in maps.items():
            os.environ["XDG_CACHE_HOME"] = cache = tempfile.mkdtemp(dir=folder)
            seconds = []
            for _ in range(2):
                began = time.time()
                road_tables(lon_lat, path)
                seconds.append(time.time() - began)
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
            size = sum(own.stat().st_size for own in Path(cache).rglob("*")) / 1e6
            print(
                f"| {path.name} | {path.stat().st_size / 1e6:.1f} | {seconds[0]:.1f} | {peak:.0f} "
                f"| {size:.0f} | {seconds[1]:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["detour", "preparing"])
    globals()[parser.parse_args().table]()
