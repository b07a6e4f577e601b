"""Asking OSRM. A server gets requests only at its own address: no proxy, and no redirect."""

import base64
import json
import os
import re
import sys
import time
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import unquote, urlsplit

import numpy as np

from pymoo_medad.formats.roads.preparing import prepared
from pymoo_medad.formats.source import MAX_BYTES, FilePath

PATIENCE = 30.0  # seconds for one reply
_PROFILES = {
    "car": "car driving auto van truck lorry",
    "bicycle": "bicycle bike cycling cargobike ebike fahrrad",
    "foot": "foot walking walk pedestrian",
}
_URL = re.compile(r"(?i)https?://")


class TooBigError(ValueError):
    """A server refuses so many places at once."""


class Engine(Protocol):
    """Replies have the keys of OSRM's HTTP interface."""

    origin: str
    most_places: int
    """On each side of a table, or along a route."""

    def table(self, points: np.ndarray, sources: list[int], targets: list[int]) -> Any: ...

    def route(self, points: np.ndarray) -> Any: ...


def profile_named(given: object) -> str:
    key = re.sub("[^a-z]", "", str(given).casefold())
    for profile, spellings in _PROFILES.items():
        if key in spellings.split():
            return profile
    raise ValueError(f"a profile must be car, bicycle or foot, not {given!r}")


def is_url(roads: FilePath) -> bool:
    return _URL.match(os.fspath(roads)) is not None


def engine_for(roads: FilePath, profile: str) -> Engine:
    return Server(str(roads), profile) if is_url(roads) else MapFile(Path(roads), profile)


class MapFile:
    """OSRM within this process."""

    most_places = 1000

    def __init__(self, path: Path, profile: str) -> None:
        self.origin = str(path)
        path = path.expanduser().resolve()
        if not path.is_file():
            raise ValueError(
                f"{self.origin}: there is no such map; a server's URL starts with http://"
            )
        try:
            import osrm
        except ImportError:
            needs = "Python 3.12 or later, and there " * (sys.version_info < (3, 12))
            raise ImportError(
                f"a map file needs {needs}the extra: pip install 'pymoo-medad[roads]'; the URL of "
                "an OSRM server works without it"
            ) from None
        self._osrm = osrm
        base = prepared(path, Path(osrm.__file__).parent / "share" / "profiles" / f"{profile}.lua")
        self._engine = osrm.OSRM(storage_config=str(base), algorithm="CH", use_shared_memory=False)

    def table(self, points: np.ndarray, sources: list[int], targets: list[int]) -> Any:
        asked = {
            "sources": sources,
            "destinations": targets,
            "annotations": ["distance", "duration"],
        }
        return self._ask("Table", points, asked)

    def route(self, points: np.ndarray) -> Any:
        asked = {
            "steps": True,
            "geometries": "geojson",
            "overview": "false",
            "continue_straight": False,
        }
        return self._ask("Route", points, asked)

    def _ask(self, service: str, points: np.ndarray, asked: dict[str, Any]) -> Any:
        make = getattr(self._osrm, f"{service}Parameters")
        parameters = make(coordinates=[*map(tuple, points.tolist())], generate_hints=False, **asked)
        try:
            return getattr(self._engine, service)(parameters)
        except RuntimeError as error:
            raise ValueError(f"{self.origin}: OSRM says {error}") from None


class Server:
    """`{profile}` in its URL stands for the profile."""

    most_places = 100  # osrm-routed's default

    def __init__(self, url: str, profile: str) -> None:
        self._url = parts = urlsplit(url.replace("{profile}", profile))
        self._profile = {"car": "driving", "bicycle": "cycling", "foot": "walking"}[profile]
        self._path = re.sub(r"/(table|route)/v1\b.*", "", parts.path).rstrip("/")
        self.origin = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{self._path}"
        if not parts.hostname:
            raise ValueError(f"{self.origin}: this URL names no server")
        self._headers = {"User-Agent": "pymoo-medad"}
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"

    def table(self, points: np.ndarray, sources: list[int], targets: list[int]) -> Any:
        rows, columns = (";".join(map(str, own)) for own in (sources, targets))
        asked = f"sources={rows}&destinations={columns}&annotations=distance,duration"
        return self._ask("table", points, asked)

    def route(self, points: np.ndarray) -> Any:
        asked = "steps=true&geometries=geojson&overview=false&continue_straight=false"
        return self._ask("route", points, asked)

    def _ask(self, service: str, points: np.ndarray, asked: str) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "&".join(filter(None, [asked, "generate_hints=false", self._url.query]))
        status, body = self._get(f"{self._path}/{service}/v1/{self._profile}/{places}?{query}")
        try:
            reply = json.loads(body)
            code = reply["code"]
        except (ValueError, TypeError, KeyError, RecursionError):
            reply, code = {}, None
        if status == 200 and code == "Ok":
            return reply
        cause = (
            f"{code}: {reply.get('message', '')}"[:300]
            if code
            else f"status {status}, and not as OSRM does"
        )
        if 300 <= status < 400:
            cause = "a redirect, which is not followed; give the final URL"
        kind = TooBigError if code == "TooBig" or status == 414 else ValueError
        raise kind(f"{self.origin}: the server answers with {cause}")

    def _get(self, path: str) -> tuple[int, bytes]:
        kind = HTTPSConnection if self._url.scheme == "https" else HTTPConnection
        connection = kind(str(self._url.hostname), self._url.port, timeout=PATIENCE)
        deadline = time.monotonic() + PATIENCE
        body = bytearray()
        try:
            connection.request("GET", path, headers=self._headers)
            with connection.getresponse() as response:
                while len(body) < MAX_BYTES and (chunk := response.read1(2**20)):
                    body += chunk
                    if time.monotonic() > deadline:
                        raise TimeoutError
                return response.status, bytes(body)
        except TimeoutError:
            raise ValueError(
                f"{self.origin}: the server has not answered within {PATIENCE:g} s"
            ) from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "strerror", None) or type(error).__name__
            raise ValueError(f"{self.origin}: the server cannot be reached ({cause})") from None
        finally:
            connection.close()
