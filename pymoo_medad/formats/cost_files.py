"""Reading cost files of any format, and matching their cities."""

from collections.abc import Sequence
from os import PathLike

from pymoo_medad.formats import npy
from pymoo_medad.formats.cost_data import CostData, check_size
from pymoo_medad.formats.matching import merge
from pymoo_medad.formats.options import Options
from pymoo_medad.formats.source import Source
from pymoo_medad.formats.tables.layouts import read_table
from pymoo_medad.formats.tsplib.document import is_tsplib
from pymoo_medad.formats.tsplib.instances import read_instance


def read_cost_files(
    paths: Sequence[str | PathLike[str]] | str | PathLike[str], options: Options, positions=None
) -> CostData:
    rounding, encoding, decimal = options.rounding, options.encoding, options.decimal
    files: list[tuple[Source, CostData]] = []
    for path in [paths] if isinstance(paths, str | PathLike) else paths:
        source = Source(path)
        if source.data.startswith(npy.MAGIC):
            data = npy.read_npy(source)
        elif not source.data.startswith((b"PK\x03\x04", b"\xd0\xcf")) and is_tsplib(source):
            data = read_instance(source, rounding)
        else:
            data = read_table(source, encoding, decimal)
        source.data = b""
        files.append((source, data))
        n, n_first = len(data.matrices[0]), len(files[0][1].matrices[0])
        if n != n_first:
            raise source.error(f"it has {n} cities, but {files[0][0].path} has {n_first}")
        check_size(source, n, sum(len(data.matrices) for _, data in files))
    if not files:
        raise ValueError("give at least one file")

    data = merge([(str(source.path), data) for source, data in files])
    data.city_names = data.city_names or [str(city + 1) for city in range(n)]
    return data
