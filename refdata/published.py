"""Where the national data is published. Each path holds a commit, so its content is fixed."""

from . import citepa
from .builtin import read_table
from .download import SourceFile, UnseenFile

_ALDO = "incubateur-ademe/aldo/3f63746a31d19615a003cbfdd4af02fe8ae6c4bd/data/dataByEpci"
_BENEFRICHES = "incubateur-ademe/benefriches/ff601707a335973c5616b9424d2bbfab0265150c"

# fmt: off
_ALDO_SHA256 = {
    "biomass-forets.csv":
        "26f54c5af63d4205cd132bc92b3e77153110a49da6e4aa69c805cf54695290ec",
    "biomass-hors-forets.csv":
        "f40001004a96dad4b192d7da1779840adaf36907e5c6444a213215cade5386bc",
    "biomasse-forets-peupleraies.csv":
        "26071a23845741fd6b58ad0af215dcc93b2061958976c4350faa4ffa2dea9507",
    "clc18-change.csv":
        "6e31b0942e88b69c75b63966cc0594588b76f625593fce6cfe7be0b9d42604c0",
    "clc18.csv":
        "11b05d36299ead8e828e3b7e0e58d62c0b90643c86fae9cd34806f0f3ddb76a0",
    "epci.csv":
        "2f9abfc7543f83fea3b8f4d80508b5df4f25d6aaf60e80b9cef16b3e45e2f097",
    "ground.csv":
        "37f75372a1a5d45fb3801d6911ffcb0f9912a0d3f65dea1ad0673eea105bcc47",
    "ign19.csv":
        "117d5bb87d3049acb9ffdfe3c925bbf097412821dabc3e4591d2910582f65bfe",
    "produits-bois.csv":
        "b9e4d5a3a77fcee13655e977b9525a3674d64a5bfd5cf291aaf7303547ed34cf",
    "surface-haies.csv":
        "f139dd520de2f606115af61da9063849a94597e70160fde235122276590f78fb",
}
# fmt: on

NATIONAL_FILES = (
    *(SourceFile(f"{_ALDO}/{name}", sha256) for name, sha256 in _ALDO_SHA256.items()),
    SourceFile(
        f"{_BENEFRICHES}/apps/api/data/aldo/cities.csv",
        "8a6d501755db07d7bad65d43400cfb7688a6202d9e894f1836ab8a04e7648e27",
    ),
)
NATIONAL_BYTES = 7_283_613

_INSEE = "datagouv/decoupage-administratif/98976e5f29e66b8449cf64eaf3e2be0b8d9e7d85/sources"
# fmt: off
_INSEE_SHA256 = {
    "communes.csv":
        "fb8d44ed1d10056cea8fb62e9d09b260bee61d5cfb8f6c08e19a4a4a6f935a15",
    "donnees_communes.csv":
        "ccfe782e04ebde04a1706214157b288a0d055eb3ab913ff9f7bab5a3571f67ab",
    "epcicom.xlsx":
        "40e9171b54af5f16ebc4baa72a08326134e99ec91010da45c89a44b83c547b09",
    "ept.xlsx":
        "e7c8f081d2a676861972f01455d9dc45d7079363e8649d230af1bf410eb6edd2",
    "mouvements-communes.csv":
        "89be99e24eefa87d68b779089e9a8b6f2b339a586b060ddb1298f673bf5c617f",
}
# fmt: on

# communes-2026 reads these beside those of epci-2022.
COMMUNE_FILES = (
    *(SourceFile(f"{_INSEE}/{name}", sha256) for name, sha256 in _INSEE_SHA256.items()),
    SourceFile(
        "incubateur-ademe/aldo/a8f42b2310ad5748111cfeb122233f63773ce231/data/dataByCommune/clc18-change.csv",
        "eacb31b24cf0631e990a95c024e641ad3023b9043d8759155a4eff69325cf3f7",
        "clc18-change-by-commune.csv",
    ),
    SourceFile(
        "Hierogifle/terre-vent-feu-eau-data/29db1ca1b78a78ddaa36ae0abf849a5147907f0a/app/donnees/communes.parquet",
        "0920e0beef286601711cffa651a38771622ae17dd4157f2f1ed8edcbd19f10e3",
    ),
)
COMMUNE_BYTES = 15_633_247

_BY_COMMUNE = "incubateur-ademe/aldo/{commit}/data/dataByCommune/{name}"
_FORESTS_COMMIT = "a8f42b2310ad5748111cfeb122233f63773ce231"
CITEPA_FILES = (
    UnseenFile(
        _BY_COMMUNE.format(commit="d2f1b55402c5a9ca348f9a77b4774c1dfcc38560", name=citepa.LAND),
        code_points=78_272_905,
    ),
    UnseenFile(
        _BY_COMMUNE.format(commit=_FORESTS_COMMIT, name=citepa.FORESTS),
        git_blob="f642be61f0c98dbb6ebaa8b9ce3c5e84f57e366c",
    ),
    UnseenFile(
        _BY_COMMUNE.format(commit=_FORESTS_COMMIT, name=citepa.HEDGEROWS),
        git_blob="3f833a2cda14ee6f2f474fb2a4117caa733dc535",
    ),
)
CITEPA_BYTES = 90_000_000  # a guess, for progress: the sizes of the last two are not known

_OUTLINES = "gregoiredavid/france-geojson/5d34ee6d0140c29f785fdb047d9329f1aab58833/departements"


def outline_files() -> list[SourceFile]:
    return [
        SourceFile(
            f"{_OUTLINES}/{row['department']}/communes-{row['department']}.geojson", row["sha256"]
        )
        for row in read_table("outline_files")
    ]
