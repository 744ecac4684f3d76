"""The stored key that seals certificates."""

from django.db import models

from density.core.base_models import Undeletable


class SealKey(Undeletable):
    """The key that seals certificates, here so that every server has the same one."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    locked = models.TextField()  # a PKCS#12 bundle, encrypted with the key in the data folder

    def __str__(self) -> str:
        return "the seal"
