"""URLs for signing in, passwords, people and authorisations."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from .views import authorisations, change_user, people
from .views.sign_in import sign_in

urlpatterns = [
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("change-user/", change_user.change_user, name="change-user"),
    path("password/", people.own_password, name="password"),
    path("people/", people.person_list, name="people"),
    path("people/new/", people.person_add, name="person-add"),
    path("people/<int:pk>/", people.person_edit, name="person"),
    path("people/<int:pk>/password/", people.person_password, name="person-password"),
    path("authorisations/", authorisations.authorisation_list, name="authorisations"),
    path("authorisations/<int:pk>/", authorisations.authorisation_edit, name="authorisation"),
]
