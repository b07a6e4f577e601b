"""The literature's kro instances, by name."""

import os
import re
from pathlib import Path
from typing import Any

from pymoo_medad.problems.tours.motsp import MOTSP

DATA_VARIABLE = "PYMOO_MEDAD_DATA"
_SOURCE = "https://raw.githubusercontent.com/mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e"
_SHA256 = {
    "kroA100.tsp": "e103100c1cf31dfc06be95a9d04011b5a8753bb65a3339594ca34404e574bdf5",
    "kroB100.tsp": "283d8c912e3334deea76cc9fe95e915d09111979e7753d0affaf14d9aa21cdbe",
    "kroC100.tsp": "aef750b8051e011df3b0fae21f4d71273cf129bcf7f2a9b697c2406bcaec68d2",
    "kroD100.tsp": "e2297d9c40abc8341792e7b785e7a9c04ed21dfda0c667d9388888b4ba8cb52d",
    "kroE100.tsp": "de5a20663b3903407150d1798c9be517d2df2030d7a910ddc9fc3c024a5c3bb4",
    "kroA150.tsp": "acfeddc0cf4dd78ae69dd0c379b52b4031a4a8daa61a0cab3f46c1e3e2a616ba",
    "kroB150.tsp": "f6c573fc55f60d90573f09cee01c0c6e09eef87f1315ac8fb6cd2719a1cfd468",
    "kroA200.tsp": "fd1f7640e823286826796bfccd103787c25f0b52e7275fae7eabf286303c0cbe",
    "kroB200.tsp": "baa5fbfda220b226623cad864e30feb180889d4fff430332667eae0e726799d2",
}
INSTANCE_NAME = re.compile(r"kro([a-z]+)([0-9]+)", re.IGNORECASE)


def load_instance(name: str, **kwargs: Any) -> MOTSP:
    """Load an instance such as "kroAB100": one objective per letter, in any letter case.

    Each file is looked for in the folder `PYMOO_MEDAD_DATA`, then in the user's cache. The nine
    files of the paper (TSPLIB, by Gerhard Reinelt) are downloaded if they are in neither. Their
    twelve pairs have an exact `pareto_front()`; other problems give None.

    Parameters
    ----------
    name
        "kro", a letter for each objective, and the number of cities.
    **kwargs
        As in `MOTSP`.

    Returns
    -------
    MOTSP

    Examples
    --------
    >>> load_instance("kroAB100").pareto_front().shape
    (3332, 2)
    """
    if not isinstance(name, str):
        raise TypeError(f"an instance name must be text such as 'kroAB100', not {name!r}")
    match = INSTANCE_NAME.fullmatch(name.strip())
    if match is None:
        raise ValueError(f"unknown instance {name!r}; names look like kroAB100 or kroABC100")
    letters, size = match.groups()
    paths = [_locate(f"kro{letter}{size}.tsp") for letter in letters.upper()]
    return MOTSP.from_files(paths, **kwargs)


def _look_in(folder: Path, file_name: str) -> Path | None:
    if not folder.is_dir():
        return None
    wanted = (file_name.lower(), f"{file_name.lower()}.gz")
    return next((path for path in sorted(folder.iterdir()) if path.name.lower() in wanted), None)


def _locate(file_name: str) -> Path:
    folder = os.environ.get(DATA_VARIABLE)
    if folder and (path := _look_in(Path(folder).expanduser(), file_name)):
        return path

    import pooch

    cache = Path(pooch.os_cache("pymoo_medad"))
    if path := _look_in(cache, file_name):
        return path
    advice = f"put {file_name} in {cache}, or in a folder that {DATA_VARIABLE} names"
    if file_name not in _SHA256:
        raise FileNotFoundError(f"{file_name} was not found and cannot be downloaded; {advice}")
    url = f"{_SOURCE}/{file_name}"
    try:
        return Path(pooch.retrieve(url, f"sha256:{_SHA256[file_name]}", file_name, cache))
    except (OSError, ValueError) as error:
        cause = "wrong checksum" if isinstance(error, ValueError) else type(error).__name__
        raise FileNotFoundError(f"could not download {url} ({cause}); {advice}") from error
