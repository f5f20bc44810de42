"""A workbook or a report for each of many EPCIs, in one ZIP."""

import zipfile
from datetime import timedelta
from typing import Annotated

from pydantic import Field, field_validator

from inventory.diagnostics import Code, diagnose
from inventory.engine.forests import check_campaign
from inventory.engine.french import number
from inventory.engine.settings import CHOICES, Settings
from inventory.engine.validation import Model, Name, Nested, OneOf, Problem
from inventory.jobs import services
from inventory.jobs.long import Job, Planned, Step
from inventory.plumbing.atomic import whole_file
from inventory.reports.exports import export, file_name
from inventory.territories import edition_for, kind_of, members, select
from refdata.catalog import catalog

KIND, LIFETIME = "batch", timedelta(days=2)
FORMATS = {"xlsx": "Classeurs Excel", "docx": "Chapitres Word", "pptx": "Diapositives"}
_CHUNK = 10


class BatchRequest(Model):
    """`france`, `reg-84` or `dep-07` stands for each of its EPCIs."""

    territories: list[Code] = Field(min_length=1, max_length=2000)
    format: Annotated[str, OneOf(FORMATS)] = "xlsx"
    settings: Settings = Settings()
    edition: Name | None = None

    @field_validator("settings")
    @classmethod
    def _choices_only(cls, settings: Settings) -> Settings:
        if own := [name for name in settings.as_json() if name not in CHOICES]:
            raise Nested(Problem(name, "Un lot ne prend que des choix de méthode.") for name in own)
        return settings


def start(request: BatchRequest, visitor: str) -> tuple[Job, str]:
    asked = list(dict.fromkeys(request.territories))
    edition = edition_for(request.edition, asked)
    select(edition, asked)
    check_campaign(edition.references, request.settings)
    codes = sorted({place.code for code in asked for place in members(edition, code)})
    chunks = [codes[first : first + _CHUNK] for first in range(0, len(codes), _CHUNK)]
    noun = "EPCI" if all(kind_of(code) == "epci" for code in codes) else "territoires"
    return services.start(
        [
            [
                Planned(f"{__name__}.build", 0.98 * len(chunk) / len(codes), chunk)
                for chunk in chunks
            ],
            [Planned(f"{__name__}.pack", 0.02, codes)],
        ],
        LIFETIME,
        kind=KIND,
        title=f"{FORMATS[request.format]} : {number(len(codes))} {noun}",
        parameters=request.as_json() | {"edition": edition.edition},
        visitor=visitor,
    )


def build(step: Step) -> None:
    request = BatchRequest.parse(step.job.parameters)
    edition = catalog(request.edition)
    for done, code in enumerate(step.payload):
        step.report(done / len(step.payload))
        content = export(diagnose(select(edition, [code]), request.settings), request.format)
        with whole_file(step.job.scratch / code) as path:
            path.write_bytes(content)


def pack(step: Step) -> None:
    request = BatchRequest.parse(step.job.parameters)
    edition = catalog(request.edition)
    with (
        whole_file(step.job.folder / "aldo-lot.zip") as path,
        zipfile.ZipFile(path, "w") as archive,
    ):
        for code in step.payload:
            archive.write(
                step.job.scratch / code,
                file_name(f"{code} {edition.name_of(code)}", request.format),
            )
