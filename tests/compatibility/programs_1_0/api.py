from inventory.api import imports, plans, schemas, study_schemas

from .common import ANNONAY, client, refusal


def _answer(path, **body):
    body |= {"territories": [ANNONAY]}
    return client().post(f"/api/v1/{path}/", body, "application/json").json()


def _fields(model, names):
    return {name: getattr(model, name) for name in names.split()}


def a_diagnostic_is_parsed_and_built():
    parsed = schemas.Diagnostic.model_validate(_answer("diagnostics"))
    given = _fields(
        parsed,
        """territory edition engine_version settings assumptions totals stocks forests entered
        sequestration_tco2e_per_year deposit_tco2e_per_year harvest_m3_per_year default warnings
        campaigns_tco2e_per_year sensitivity lines sources""",
    )
    built = schemas.Diagnostic(**given | {"warnings": [schemas.Alert(code="a", message="b")]})
    return [
        [parsed.territory.name, parsed.totals.stock_tc, parsed.stocks["vineyard"].model_dump()],
        [isinstance(parsed.lines[0].quantity, schemas.Term), parsed.settings.method],
        [built.warnings[0].code, built.model_dump()["totals"]],
        refusal(lambda: schemas.Diagnostic(edition="starter")),
    ]


def a_trajectory_is_parsed_and_built():
    lever = {
        "kind": "practice",
        "practice": "cover_crops",
        "area_ha": 9,
        "start": 2027,
        "end": 2027,
    }
    parsed = plans.Trajectory(
        **_answer("trajectories", plan={"first_year": 2027, "levers": [lever]})
    )
    given = _fields(parsed, "territory edition years milestones levers sensitivity warnings")
    built = plans.Trajectory(**given, first_year=2000)
    return [
        [parsed.first_year, parsed.years[0].model_dump(), parsed.milestones[0].year],
        [built.first_year, built.levers[0].tco2e[:2], isinstance(built.years[0], plans.Year)],
    ]


def answers_of_that_release_are_parsed():
    place = {"code": "1", "name": "Ici", "kind": "CA", "department": "07", "region": "84"}
    place |= {"population": 5, "location": "Ardèche", "matched_commune": None}
    detail = place | {"soil_zone": "2_1", "greco": "G", "total_area_ha": 1.0, "communes": []}
    action = {"key": "k", "theme": "t", "title": "T", "lever": {}, "amount": "area_ha"}
    action |= {"tco2e_per_ha_per_year": 1.0, "available_ha": None, "source": "", "caution": ""}
    revision = {"revision": 1, "title": "T", "saved_at": "2026", "edition": "starter", "id": "x"}
    revision |= dict.fromkeys(("engine_version", "error", "totals", "result"))
    revision |= {"status": "pending", "territories": [], "settings": {}, "notes": {}, "plans": []}
    keys = dict.fromkeys(("edit_key", "share_key", "edit_url", "share_url"), "k")
    return [
        schemas.FoundTerritory(**place).location,
        schemas.TerritoryDetail(**detail).greco,
        plans.Action(**action).title,
        imports.ReadLink(territories=["1"], settings={}, warnings=[]).territories,
        study_schemas.RevisionDetail(**revision).status,
        study_schemas.StudyDetail(**revision, role="reader").role,
        study_schemas.CreatedStudy(**revision, role="owner", **keys).edit_key,
    ]
