from django.urls import path

from . import batch_views, entry_views, lists, outbox, remedy_views, run_views, today

urlpatterns = [
    path("", today.today, name="today"),
    path("samples/<slug:number>/start/", run_views.choose_method, name="start"),
    path("samples/<slug:number>/start/<slug:method_id>/", run_views.start, name="start-method"),
    path("batches/new/", batch_views.choose_method, name="batch-methods"),
    path("batches/new/<slug:method_id>/", batch_views.start, name="batch-start"),
    path("batches/<slug:number>/", batch_views.overview, name="batch"),
    path("batches/<slug:number>/steps/<slug:key>/", batch_views.step, name="batch-step"),
    path("outbox/", outbox.deliver, name="outbox"),
    path("offline/", outbox.kept_runs, name="offline-list"),
    path("offline-worker.js", outbox.worker, name="offline-worker"),
    path("runs/<slug:number>/offline/", entry_views.offline, name="offline"),
    path("runs/", lists.runs, name="runs"),
    path("runs/<slug:number>/", entry_views.worksheet, name="run"),
    path("runs/<slug:number>/steps/<slug:key>/", entry_views.step, name="step"),
    path("runs/<slug:number>/set-up/", run_views.change_set_up, name="run-set-up"),
    path(
        "runs/<slug:number>/set-aside/<int:determination>/", run_views.set_aside, name="set-aside"
    ),
    path("runs/<slug:number>/concede/<slug:token>/", run_views.concede, name="concede"),
    path("runs/<slug:number>/weigh-again/", remedy_views.weigh_again, name="run-weigh-again"),
    path("runs/<slug:number>/adopt/<int:record>/", remedy_views.adopt, name="run-adopt"),
    path("runs/<slug:number>/move/", remedy_views.move, name="run-move"),
    path("runs/<slug:number>/retest/", remedy_views.retest, name="run-retest"),
    path("runs/<slug:number>/take-back/", run_views.take_back, name="take-back"),
    path("runs/<slug:number>/void/", run_views.void, name="run-void"),
]
