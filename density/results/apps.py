"""Connects the signals that keep checkpoints and indexes up to date."""

from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class ResultsConfig(AppConfig):
    name = "density.results"

    def ready(self) -> None:
        from density.bench.models import Run
        from density.bench.services.lifecycle import run_submitted
        from density.bench.services.readings import result_changed
        from density.bench.state.links import register_finder
        from density.core.base_models import appended

        from .doubts import checkpoints, in_doubt_flag, indexing
        from .links import at_bench, offers  # noqa: F401  (at_bench registers a rule for doubts)
        from .lots import indexing as lot_indexing
        from .models import Specification

        register_finder(offers.find_links)
        run_submitted.connect(checkpoints.on_submission)
        result_changed.connect(checkpoints.on_result)
        post_save.connect(checkpoints.on_specification, sender=Specification)
        post_migrate.connect(indexing.index_missing, sender=self)
        for model, receiver in in_doubt_flag.RECEIVERS.items():
            post_save.connect(receiver, sender=model)
        post_save.connect(lot_indexing.on_run, sender=Run)
        post_save.connect(lot_indexing.on_specification, sender=Specification)
        appended.connect(lot_indexing.on_appended)
