"""The URLs of lots."""

from django.urls import path

from .views import changing, pages

urlpatterns = [
    path("projects/<int:pk>/lots/add/", changing.add, name="lot-add"),
    path("lots/", pages.lot_list, name="lots"),
    path("lots/<int:pk>/", pages.lot_detail, name="lot"),
    path("lots/<int:pk>/samples/add/", changing.add_samples, name="lot-samples"),
    path("lots/<int:pk>/samples/<slug:sample>/take-out/", changing.take_out, name="lot-take-out"),
    path("lots/<int:pk>/retests/<slug:retest>/", changing.decide, name="lot-decide"),
    path("lots/<int:pk>/losses/<slug:loss>/", changing.do_without, name="lot-loss"),
    path("lots/<int:pk>/edit/", changing.edit, name="lot-edit"),
    path("lots/<int:pk>/void/", changing.void, name="lot-void"),
]
