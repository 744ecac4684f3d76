"""URLs for Today, runs, batches and working offline."""

from django.urls import path

from .views import (
    batches,
    boxes,
    first_test,
    offline,
    remedies,
    run_actions,
    set_up,
    steps,
    today,
    worksheet,
)

urlpatterns = [
    path("", today.today, name="today"),
    path("first-test/<slug:method_id>/", first_test.first_test, name="first-test"),
    path("samples/<slug:number>/start/", set_up.choose_method, name="start"),
    path("samples/<slug:number>/start/<slug:method_id>/", set_up.start, name="start-method"),
    path("batches/new/", batches.choose_method, name="batch-methods"),
    path("batches/new/<slug:method_id>/", batches.start, name="batch-start"),
    path("batches/<slug:number>/", batches.overview, name="batch"),
    path("batches/<slug:number>/steps/<slug:key>/", batches.step, name="batch-step"),
    path("boxes/", boxes.save_box, name="save-box"),
    path("outbox/", boxes.outbox, name="outbox"),
    path("offline/", offline.offline_run_list, name="offline-list"),
    path("offline-worker.js", offline.service_worker, name="offline-worker"),
    path("runs/<slug:number>/offline/", offline.offline_worksheet, name="offline"),
    path("runs/<slug:number>/", worksheet.worksheet, name="run"),
    path("runs/<slug:number>/steps/<slug:key>/", steps.step, name="step"),
    path("runs/<slug:number>/set-up/", set_up.change_set_up, name="run-set-up"),
    path(
        "runs/<slug:number>/set-aside/<int:determination>/", run_actions.set_aside, name="set-aside"
    ),
    path("runs/<slug:number>/concede/<slug:token>/", run_actions.concede, name="concede"),
    path("runs/<slug:number>/weigh-again/", remedies.weigh_again, name="run-weigh-again"),
    path("runs/<slug:number>/adopt/<int:record>/", remedies.adopt, name="run-adopt"),
    path("runs/<slug:number>/relink/<slug:key>/", remedies.relink, name="run-relink"),
    path("runs/<slug:number>/move/", remedies.move, name="run-move"),
    path("runs/<slug:number>/retest/", remedies.retest, name="run-retest"),
    path("runs/<slug:number>/take-back/", run_actions.take_back, name="take-back"),
    path("runs/<slug:number>/void/", run_actions.void, name="run-void"),
]
