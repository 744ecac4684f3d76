"""Loads each app's `panels.py` at start."""

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class UiConfig(AppConfig):
    name = "density.ui"

    def ready(self) -> None:
        autodiscover_modules("panels")
