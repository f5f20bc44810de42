"""Today's communes: their names, their EPCIs, and the communes of 2018 that they come from."""

import io
from collections.abc import Mapping
from functools import cached_property

import pandas as pd
from python_calamine import CalamineWorkbook

from refdata.departments import DEPARTMENTS
from refdata.national import ARRONDISSEMENT

_RESTORATION = "21"
_NO_EPT = "ZZZZZZZZZ"
_KINDS = {"METRO": "ME", "MET69": "ME"}


def _csv(content: bytes, separator: str = ",") -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), sep=separator, dtype=str, keep_default_na=False)


def _sheet(content: bytes, name: str | None, first_heading: str) -> pd.DataFrame:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    rows = workbook.get_sheet_by_name(name or workbook.sheet_names[0]).to_python()
    top = next(position for position, row in enumerate(rows) if row[0] == first_heading)
    return pd.DataFrame(rows[top + 1 :], columns=rows[top])


class Geography:
    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.files = files
        self.listed = _csv(files["communes.csv"])
        self.movements = _csv(files["mouvements-communes.csv"]).sort_values("DATE_EFF")
        communes = self.listed[self.listed["TYPECOM"] == "COM"].set_index("COM").sort_index()
        mainland = communes["DEP"].isin(DEPARTMENTS)
        self.communes, self.overseas = communes[mainland], communes[~mainland]
        self.codes = self.communes.index

    @cached_property
    def successors(self) -> dict[str, str]:
        """Maps each code that is no longer a commune's, and each arrondissement's, to today's commune."""
        moves, current = self.movements, set(self.codes)
        moves = moves[
            (moves["TYPECOM_AV"] == "COM")
            & (moves["TYPECOM_AP"] == "COM")
            & (moves["MOD"] != _RESTORATION)
            & (moves["COM_AV"] != moves["COM_AP"])
        ]
        parts = self.listed[self.listed["TYPECOM"] == "ARM"]
        steps = dict(zip(moves["COM_AV"], moves["COM_AP"], strict=True))
        steps |= zip(parts["COM"], parts["COMPARENT"], strict=True)
        found = {}
        for old in steps.keys() - current:
            code, seen = old, set()
            while code not in current and code in steps and code not in seen:
                seen.add(code)
                code = steps[code]
            if code in current:
                found[old] = code
        return dict(sorted(found.items()))

    def today(self, codes: "pd.Series[str]") -> "pd.Series[str]":
        return codes.map(self.successors).fillna(codes)

    @cached_property
    def population(self) -> "pd.Series[int]":
        counted = _csv(self.files["donnees_communes.csv"], ";")
        summed = counted["PTOT"].astype(int).groupby(self.today(counted["COM"])).sum()
        return summed.reindex(self.codes, fill_value=0)

    @cached_property
    def memberships(self) -> pd.DataFrame:
        """A row for each commune of each EPCI and EPT, overseas included: siren, name, kind, commune."""
        epcis = _sheet(self.files["epcicom.xlsx"], None, "dept")
        epts = _sheet(self.files["ept.xlsx"], "Composition_communale", "CODGEO")
        epts = epts[epts["EPT"] != _NO_EPT]
        tables = (
            (
                epcis["siren"].astype("int64").astype(str),
                epcis["raison_sociale"],
                epcis["nature_juridique"].replace(_KINDS),
                epcis["insee"],
            ),
            (epts["EPT"], "EPT " + epts["LIBEPT"], "EPT", epts["CODGEO"]),
        )
        frames = [
            pd.DataFrame({"siren": siren, "name": name, "kind": kind, "commune": self.today(code)})
            for siren, name, kind, code in tables
        ]
        return pd.concat(frames, ignore_index=True).drop_duplicates(["siren", "commune"])

    @cached_property
    def epci(self) -> "pd.Series[str]":
        """The SIREN of each commune's EPCI. It is empty for the four islands that have none."""
        rows = self.memberships[self.memberships["kind"] != "EPT"].drop_duplicates("commune")
        return rows.set_index("commune")["siren"].reindex(self.codes, fill_value="")

    @cached_property
    def former(self) -> pd.DataFrame:
        """The communes of December 2018, by code, each with the `commune` that it became."""
        cities = _csv(self.files["cities.csv"], ";").sort_values("city_code")
        cities = cities[~cities["city_code"].str.fullmatch(ARRONDISSEMENT)]
        cities = cities.assign(commune=self.today(cities["city_code"]))
        return cities[cities["commune"].isin(self.codes)]

    @cached_property
    def records(self) -> pd.DataFrame:
        """Each commune's `parent`, soil zone (`zpc`) and forest groups (`code_groupeser`)."""
        rows = self.former.assign(moved=self.former["city_code"] != self.former["commune"])
        rows = rows.sort_values("moved", kind="stable").drop_duplicates("commune")
        found = rows.set_index("commune")[["epci", "zpc", "code_groupeser"]].reindex(self.codes)
        # A commune that was restored since has no row: it takes the first of its EPCI.
        found = found.fillna(found.groupby(self.epci).transform("first"))
        return found.assign(parent=found["epci"].where(found["epci"] != "", "com-" + self.codes))

    def former_names(self) -> list[tuple[str, str, str]]:
        """Each name that a commune or a part of it has had: (name, its code, today's code)."""
        parts = self.listed[self.listed["TYPECOM"] != "COM"]
        moved = self.movements[self.movements["TYPECOM_AV"] == "COM"]
        named = [
            *zip(parts["LIBELLE"], parts["COM"], parts["COMPARENT"], strict=True),
            *zip(moved["LIBELLE_AV"], moved["COM_AV"], self.today(moved["COM_AV"]), strict=True),
        ]
        names = self.communes["LIBELLE"].to_dict()
        return sorted(
            {
                row
                for row in named
                if row[2] in names and (row[0], row[1]) != (names[row[2]], row[2])
            }
        )
