"""How each medium speaks of the user's own figures. Tables are written with these words from the start."""

from typing import NamedTuple


class Vocabulary(NamedTuple):
    own_data: str  # where a period would stand
    own_values_title: str
    own_value_heading: str
    with_own_data_heading: str
    harvest_note: str
    # For people, a table may refine a row's label, or leave out a row that would mislead.
    is_for_people: bool = True

    def with_estimate(self) -> "Vocabulary":
        """The words for a study that has taken our estimate of land take, which is neither local nor the user's."""
        if not self.is_for_people:
            return self
        return self._replace(
            own_values_title="Valeurs retenues et leurs sources",
            own_value_heading="Valeur retenue",
            with_own_data_heading="Avec les valeurs retenues",
        )


_THEORETICAL = (
    "la récolte est théorique : prélèvement moyen de la région forestière, "
    "usages moyens de la région administrative."
)
# For the person who typed the figures: on pages and in workbooks.
FOR_AUTHORS = Vocabulary(
    own_data="données saisies",
    own_values_title="Valeurs saisies et leurs sources",
    own_value_heading="Saisie",
    with_own_data_heading="Avec les saisies",
    harvest_note=(
        f"Sauf saisie, {_THEORETICAL} La biomasse agricole reste vide tant qu’elle n’est pas saisie."
    ),
)
# For those who read the chapter, and have never seen the form.
FOR_READERS = Vocabulary(
    own_data="données locales",
    own_values_title="Données locales et leurs sources",
    own_value_heading="Valeur locale",
    with_own_data_heading="Avec les données locales",
    harvest_note=(
        f"Sauf donnée locale, {_THEORETICAL} La biomasse agricole n’est connue que localement. "
        "Le potentiel compte un autre volume : le bois tige que prélèvent les moyennes régionales."
    ),
)
# For scripts, which may pick a CSV's rows by their labels.
FOR_SCRIPTS = FOR_AUTHORS._replace(is_for_people=False)
