"""Editions of reference data. A loaded edition never changes: filed figures rest on it."""

from typing import Any, NoReturn

from django.db import models

KINDS = {
    "CC": "Communauté de communes",
    "CA": "Communauté d’agglomération",
    "CU": "Communauté urbaine",
    "ME": "Métropole",
    "EPT": "Établissement public territorial",
    "Comm": "Commune hors EPCI",
}


class ImmutableError(Exception):
    def __init__(self) -> None:
        super().__init__("Filed figures rest on this row: add another instead of changing it.")


class WriteOnceQuerySet(models.QuerySet[Any]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise ImmutableError

    def delete(self) -> NoReturn:
        raise ImmutableError


class WriteOnce(models.Model):
    objects = WriteOnceQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise ImmutableError
        kwargs["force_insert"] = True
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise ImmutableError


class Edition(WriteOnce):
    code = models.SlugField(unique=True)
    title = models.CharField("titre", max_length=200)
    fingerprint = models.CharField("empreinte du contenu", max_length=64)
    loaded_at = models.DateTimeField("chargée le", auto_now_add=True)
    is_partial = models.BooleanField("ne couvre qu’une partie des communes", default=False)
    # Only for a host's own edition: see `Declaration.follows`.
    follows = models.SlugField("suit les règles de", blank=True, db_index=False)
    cover_year = models.PositiveSmallIntegerField("année de l’occupation des sols", null=True)

    class Meta:
        verbose_name = "édition"

    def __str__(self) -> str:
        return self.code


class Quantity(WriteOnce):
    """A kind of value, in a coefficient table or among a territory's figures."""

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="quantities")
    code = models.SlugField()
    label = models.CharField("libellé", max_length=200)
    unit = models.CharField("unité", max_length=30)
    source = models.CharField(max_length=200)
    period = models.CharField("période", max_length=30)

    class Meta:
        verbose_name = "grandeur"
        constraints = (models.UniqueConstraint(fields=["edition", "code"], name="one_quantity"),)

    def __str__(self) -> str:
        return f"{self.label} ({self.period})"


class Coefficient(WriteOnce):
    quantity = models.ForeignKey(Quantity, models.PROTECT, verbose_name="grandeur")
    key = models.CharField("clé", max_length=100)
    value = models.FloatField("valeur")

    class Meta:
        constraints = (models.UniqueConstraint(fields=["quantity", "key"], name="one_coefficient"),)

    def __str__(self) -> str:
        return self.key


class Territory(WriteOnce):
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="territories")
    code = models.CharField("SIREN", max_length=9)
    name = models.CharField("nom", max_length=200)
    kind = models.CharField("nature", max_length=4, choices=KINDS)
    department = models.CharField("département", max_length=3)
    region = models.CharField("région", max_length=2)
    soil_zone = models.CharField("zone pédoclimatique principale", max_length=3)
    greco = models.CharField("GRECO principale", max_length=1, blank=True)
    commune_count = models.PositiveIntegerField("communes")
    population = models.PositiveIntegerField()
    total_area_ha = models.FloatField("superficie (ha)", null=True)
    borrowed_cover = models.BooleanField("occupation des sols d’un autre territoire", default=False)
    # {code of a Quantity: {key: value}}. A quantity that the source lacks is absent, never 0.
    figures = models.JSONField()

    class Meta:
        verbose_name = "territoire"
        constraints = (models.UniqueConstraint(fields=["edition", "code"], name="one_territory"),)

    def __str__(self) -> str:
        return self.name


class Commune(WriteOnce):
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="communes")
    territory = models.ForeignKey(
        Territory, models.PROTECT, null=True, related_name="communes", verbose_name="territoire"
    )
    code = models.CharField("code Insee", max_length=5)
    name = models.CharField("nom", max_length=100)
    department = models.CharField("département", max_length=3)
    soil_zone = models.CharField("zone pédoclimatique", max_length=3)
    grecos = models.CharField("GRECO", max_length=11, blank=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["edition", "code"], name="one_commune"),)

    def __str__(self) -> str:
        return self.name


class CommuneFigures(WriteOnce):
    """All the communes of an edition whose units they are: see `communes.packing` and `citepa.packing`."""

    edition = models.OneToOneField(Edition, models.PROTECT)
    packed = models.BinaryField()

    def __str__(self) -> str:
        return str(self.edition)


class CommuneShapes(WriteOnce):
    """The outlines of one département's communes: see `communes.shapes`."""

    edition = models.ForeignKey(Edition, models.PROTECT)
    department = models.CharField(max_length=3)
    packed = models.BinaryField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["edition", "department"], name="one_shape"),)

    def __str__(self) -> str:
        return self.department


class LoadFailure(models.Model):
    """Why an edition is not loaded, for the pages to say. It names no path or address."""

    edition = models.SlugField(primary_key=True)
    cause = models.TextField()

    def __str__(self) -> str:
        return self.edition


class Outlines(WriteOnce):
    """The shapes of an edition's territories, for the map."""

    edition = models.OneToOneField(Edition, models.PROTECT)
    geojson_gzip = models.BinaryField()

    def __str__(self) -> str:
        return str(self.edition)
