"""The findings of warnings and cautions, even where releases 1.0 and 2.0 saved them with their advice."""

from inventory.engine.result import Alert, LeverSeries

_ESTIMATES_ADVICE = " Importez vos propres surfaces dans une étude pour les remplacer."
# Every other way in which those releases ended a warning with advice. A name typed by a user never ends one.
_SAVED_ADVICE = (
    " Saisissez-les aussi.",
    " Saisissez les surfaces des 14 classes dans une étude.",
    " Saisissez vos propres surfaces dans une étude avant de publier ces chiffres.",
    " Saisissez-la, ou choisissez un inventaire forestier plus récent, qui l’estime.",
    " S’ils sont végétalisés, saisissez vos surfaces.",
    " Reportez-la si elle vaut aussi pour l’inventaire.",
    " Vérifiez l’unité, et qu’une surface ajoutée à une classe est retirée d’une autre.",
    " Saisissez-les, ou saisissez 0 pour confirmer.",
    " Vérifiez l’unité.",
    " Vérifiez qu’il s’agit bien de kilomètres.",
    " Corrigez l’une des deux surfaces.",
    " Vérifiez qu’il s’agit bien d’hectares par an.",
    " Ne le présentez pas comme un gain, et vérifiez la part imperméabilisée.",
    " Pour un dépôt, prenez le périmètre de 2026.",
    " Mettez-les à jour, puis enregistrez les données de l’étude.",
    " Réduisez-les : sur une même parcelle, leurs effets ne s’additionnent pas toujours.",
    " : gardez-en un.",
    " : réduisez ce levier, étalez-le, ou saisissez le vrai rythme.",
    " Réduisez ce levier, ou saisissez le vrai rythme.",
    " Revoyez la récolte, ou l’évolution du puits forestier.",
    " Prenez AMG v2.",
)
# The few that began by addressing the user, and how they begin today.
_SAVED_OPENINGS = {
    "Vous avez modifié la surface de forêt ": "La surface de forêt a été modifiée ",
    "Vos surfaces et vos volumes ": "Les surfaces locales et les volumes ",
    "Vos surfaces ": "Les surfaces locales ",
}
# In a lever's caution, which quotes no name: what those releases wrote, and what is written today.
_SAVED_CAUTIONS = {
    " : remplacez-les par votre analyse.": ", faute d’une analyse locale.",
    " : donnez celui de votre analyse.": ", faute d’un stock mesuré à cette profondeur.",
    " : il n’y a rien à éviter.": ", ce qui ne prouve pas qu’il n’a pas lieu.",
}


def caution_of(lever: LeverSeries) -> str:
    text = lever["caution"]
    for saved, today in _SAVED_CAUTIONS.items():
        text = text.replace(saved, today)
    return text


def finding_of(warning: Alert) -> str:
    if "finding" in warning:
        return warning["finding"]
    text = warning["message"]
    if warning["code"] == "areas_estimated":  # its advice may stand mid-way, and it quotes no name
        text = text.replace(_ESTIMATES_ADVICE, "")
    for advice in _SAVED_ADVICE:
        if text.endswith(advice):
            text = text.removesuffix(advice).removesuffix(".") + "."
    for saved, today in _SAVED_OPENINGS.items():
        if text.startswith(saved):
            return today + text.removeprefix(saved)
    return text
