"""Fetches the publishers' files, from their addresses, a mirror or a folder, and checks them."""

import hashlib
import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # it is imported with the first download: most commands make none
    import requests

PUBLISHERS = "https://raw.githubusercontent.com"
ATTEMPTS = 3
PAUSE_S = 0.5
# To connect. Until a server has answered once, waiting would only delay a start with no network.
FIRST_TIMEOUT_S, TIMEOUT_S = 4.0, 20.0
# To answer, once connected. A proxy that scans downloads sends nothing until it has seen all of a
# file, so one that may exceed LARGEST_FILE_BYTES gets longer.
_ANSWER_S, _LARGE_ANSWER_S = 60.0, 300.0
_THROTTLED_PAUSES = 10  # as many times PAUSE_S, when a server limits requests and names no delay
FILE_DEADLINE_S = 300.0  # for LARGEST_FILE_BYTES
LONGEST_WAIT_S = 60.0  # the longest wait that a server may ask for
LARGEST_FILE_BYTES = 20_000_000


class SourceError(Exception):
    """The data could not be had. `cause` names the file, and is safe to show to any visitor."""

    may_pass = False  # whether the network or the server is at fault, rather than the file
    is_throttling = False  # whether the server limits our requests
    wait_s = 0.0  # the wait that the server asks for

    def __init__(self, cause: str, place: object = "") -> None:
        super().__init__(f"{cause.removesuffix('.')} ({place})." if place else cause)
        self.cause = cause


class _Unavailable(SourceError):
    """A failure that is worth another try later, but not at once."""

    may_pass = True


class _Transient(_Unavailable):
    """A failure that is worth another try at once."""


class _Altered(_Transient):
    """A file came altered. If it does so at each try, it will not be whole within the hour either."""

    may_pass = False


class SourceFile(NamedTuple):
    path: str
    sha256: str
    alias: str = ""  # where two files have the same name

    @property
    def name(self) -> str:
        return self.alias or self.path.rsplit("/", 1)[-1]

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256

    @property
    def mismatch(self) -> str:
        return "somme SHA-256 inattendue"

    @property
    def largest_bytes(self) -> int:
        return LARGEST_FILE_BYTES


@dataclass(frozen=True)
class UnseenFile:
    """A file that could not be had whole before release. It is known by one of two other marks."""

    path: str
    git_blob: str = ""
    code_points: int = 0  # once decoded as UTF-8
    largest_bytes: int = 200_000_000

    @property
    def name(self) -> str:
        return self.path.rsplit("/", 1)[-1]

    def matches(self, content: bytes) -> bool:
        if self.git_blob:
            digest = hashlib.sha1(b"blob %d\0" % len(content), usedforsecurity=False)
            digest.update(content)
            return digest.hexdigest() == self.git_blob
        try:
            return len(content.decode()) == self.code_points
        except UnicodeDecodeError:
            return False

    @property
    def mismatch(self) -> str:
        return "identifiant git inattendu" if self.git_blob else "nombre de caractères inattendu"


PublishedFile = SourceFile | UnseenFile


class Fetcher:
    def __init__(
        self, source: str, downloads: Path, on_bytes: Callable[[int], object] = lambda count: None
    ) -> None:
        self.source = source
        # One cache for each mirror, so that a good one never vouches for another.
        self.cache = downloads / hashlib.sha256(source.encode()).hexdigest()[:12]
        self.on_bytes = on_bytes
        self.reached = False

    @property
    def is_remote(self) -> bool:
        return self.source.startswith(("http://", "https://"))

    def fetch(self, file: PublishedFile) -> bytes:
        if not self.is_remote:
            return self._read(file)
        cached = self.cache / file.name
        if cached.is_file() and file.matches(content := cached.read_bytes()):
            self.on_bytes(len(content))
            return content
        content = self._retry(file)
        self.cache.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=self.cache, delete=False) as partial:
            partial.write(content)
        Path(partial.name).replace(cached)
        return content

    def discard(self, file: PublishedFile) -> None:
        """Removes a file from the cache, so that it is downloaded again if it is ever needed."""
        (self.cache / file.name).unlink(missing_ok=True)

    def _read(self, file: PublishedFile) -> bytes:
        path = Path(self.source).expanduser() / file.path
        try:
            content = path.read_bytes()
        except OSError as error:
            raise SourceError(f"{file.name} : fichier introuvable ou illisible.", path) from error
        self.on_bytes(len(content))
        return _checked(file, content)

    def _retry(self, file: PublishedFile) -> bytes:
        for attempt in range(1, ATTEMPTS):
            try:
                return self._download(file)
            except _Transient as error:
                pauses = _THROTTLED_PAUSES if error.is_throttling and not error.wait_s else 1
                time.sleep(max(error.wait_s, PAUSE_S * pauses * attempt))
        return self._download(file)

    def _download(self, file: PublishedFile) -> bytes:
        import requests

        url = f"{self.source.rstrip('/')}/{file.path}"
        content, started = bytearray(), time.monotonic()
        try:
            self._stream(url, file, content)
            return _checked(file, bytes(content))
        except SourceError:
            self.on_bytes(-len(content))
            raise
        except requests.exceptions.SSLError as error:
            if "CERTIFICATE" not in str(error).upper():
                raise _Transient(
                    f"{file.name} : la connexion chiffrée a échoué.", self.source
                ) from error
            cause = (
                "le certificat du serveur n’est pas reconnu. Si votre réseau inspecte les connexions, donnez le "
                "certificat de son autorité dans REQUESTS_CA_BUNDLE ; sinon, vérifiez l’heure de cette machine"
            )
            raise SourceError(f"{file.name} : {cause}.", self.source) from error
        except requests.exceptions.ProxyError as error:
            cause = "le proxy ne répond pas, ou refuse. Vérifiez http_proxy et https_proxy"
            raise _Transient(f"{file.name} : {cause}.", self.source) from error
        except requests.Timeout as error:
            # `requests` reports a TLS handshake that stalls as a late answer: only the time tells.
            was_connected = time.monotonic() - started >= _answer_s(file)
            failure = _Transient if self.reached or was_connected else _Unavailable
            raise failure(f"{file.name} : le serveur ne répond pas.", self.source) from error
        except requests.RequestException as error:
            self.on_bytes(-len(content))
            cause = (
                "transfert interrompu, fichier tronqué" if self.reached else "serveur injoignable"
            )
            raise _Transient(f"{file.name} : {cause}.", self.source) from error

    def _stream(self, url: str, file: PublishedFile, content: bytearray) -> None:
        import requests

        deadline = time.monotonic() + FILE_DEADLINE_S * file.largest_bytes / LARGEST_FILE_BYTES
        timeout = TIMEOUT_S if self.reached else FIRST_TIMEOUT_S, _answer_s(file)
        with requests.get(url, stream=True, timeout=timeout) as response:
            self.reached = True
            status = response.status_code
            if status == 429 or (status == 503 and "Retry-After" in response.headers):
                raise _throttled(file, url, response)
            if status != 200:
                lasting = SourceError if status in (404, 410) else _Unavailable
                failure = _Transient if status >= 500 else lasting
                raise failure(f"{file.name} : le serveur répond {status}.", url)
            for chunk in response.iter_content(16_384):
                content += chunk
                self.on_bytes(len(chunk))
                if len(content) > file.largest_bytes or time.monotonic() > deadline:
                    raise SourceError(f"{file.name} : transfert trop long ou trop gros.", url)


def _answer_s(file: PublishedFile) -> float:
    return _LARGE_ANSWER_S if file.largest_bytes > LARGEST_FILE_BYTES else _ANSWER_S


def _throttled(file: PublishedFile, url: str, response: "requests.Response") -> SourceError:
    from urllib3 import Retry
    from urllib3.exceptions import InvalidHeader

    try:
        wait_s = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        wait_s = 0
    when = f"dans {math.ceil(wait_s / 60)} min" if wait_s else "plus tard"
    cause = (
        f"{file.name} : le serveur répond {response.status_code}, car il limite les téléchargements. Réessayez {when}, "
        "ou indiquez une copie des fichiers dans ALDO_SOURCE."
    )
    error = (_Unavailable if wait_s > LONGEST_WAIT_S else _Transient)(cause, url)
    error.is_throttling, error.wait_s = True, wait_s
    return error


def _checked(file: PublishedFile, content: bytes) -> bytes:
    if not file.matches(content):
        raise _Altered(f"{file.name} : fichier tronqué ou modifié ({file.mismatch}).")
    return content
