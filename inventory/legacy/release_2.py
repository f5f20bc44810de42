"""Where the names of release 2.0 are today, those that it had from 1.0 included."""

MOVED = {
    "inventory.aliases": "inventory.legacy.aliases",
    "inventory.grid.results:Place": "inventory.grid.results:StoredCommune",
    "inventory.imports.places:Place": "inventory.imports.places:PlaceInFile",
    "inventory.reports.explanation:Step": "inventory.reports.explanation:Multiplication",
    "inventory.web.studies.importing:Step": "inventory.web.studies.importing:ImportRound",
    "inventory.engine.entries:catalogue": "inventory.engine.entries:entries_by_path",
    "inventory.engine.plans.actions:catalogue": "inventory.engine.plans.actions:offers",
}
