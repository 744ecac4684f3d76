from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class ResultsConfig(AppConfig):
    name = "density.results"

    def ready(self) -> None:
        from density.bench.lifecycle import submitted

        from . import sign_off
        from .doubts import indexing, watching

        submitted.connect(sign_off.note_submission)
        post_migrate.connect(indexing.fill_gaps, sender=self)
        for model, receiver in watching.RECEIVERS.items():
            post_save.connect(receiver, sender=model)
