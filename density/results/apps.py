from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class ResultsConfig(AppConfig):
    name = "density.results"

    def ready(self) -> None:
        from density.bench.services.lifecycle import submitted
        from density.bench.services.recording import worked_out

        from .doubts import checkpoints, in_doubt_flag, indexing
        from .models import Specification

        submitted.connect(checkpoints.on_submission)
        worked_out.connect(checkpoints.on_result)
        post_save.connect(checkpoints.on_specification, sender=Specification)
        post_migrate.connect(indexing.fill_gaps, sender=self)
        for model, receiver in in_doubt_flag.RECEIVERS.items():
            post_save.connect(receiver, sender=model)
