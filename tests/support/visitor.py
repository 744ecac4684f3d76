"""Someone using the pages with no JavaScript: they can fill in only what a page offers."""

from functools import cached_property

from django.conf import settings
from django.test import Client
from django_webtest import DjangoTestApp


class Visitor:
    def __init__(self):
        self.app = DjangoTestApp()

    def sign_in(self, username, password):
        self.open("/sign-in/").press("Sign in", username=username, password=password)
        return self

    def signed_in_as(self, person):
        """Without the three pages that signing in takes."""
        client, cookie = Client(), settings.SESSION_COOKIE_NAME
        client.force_login(
            type(person).objects.get(pk=person.pk), settings.AUTHENTICATION_BACKENDS[-1]
        )
        self.app.set_cookie(cookie, client.cookies[cookie].value)
        return self

    def open(self, address, status=200):
        address = address if isinstance(address, str) else address.get_absolute_url()
        return Page(self.app.get(address, status="*"), status)


class Page:
    def __init__(self, response, status=200):
        self.response = response.maybe_follow(status="*")
        assert self.response.status_code == status, self.response.text[:2000]

    @cached_property
    def html(self):
        return self.response.html

    @property
    def path(self):
        return self.response.request.path

    @property
    def text(self):
        return " ".join(self.html.find("main").get_text(" ").split())

    @property
    def errors(self):
        found = self.html.select(".note.error")
        return " ".join(" ".join(each.get_text(" ") for each in found).split())

    @property
    def names(self):
        return [name for form in self._forms() for name in form.fields if name]

    def value(self, name):
        return next(form[name].value for form in self._forms() if name in form.fields)

    def _forms(self):
        return [form for index, form in self.response.forms.items() if isinstance(index, int)]

    def press(self, words, typed=None, status=200, **more):
        """Fill in the form that has this button, and press it."""
        for form in self._forms():
            for button in form.html.select("button:not([aria-hidden])"):
                if " ".join(button.get_text().split()) == words:
                    for name, value in {**(typed or {}), **more}.items():
                        form[name] = value
                    pressed = {"name": button.get("name"), "value": button.get("value")}
                    headers = {"Origin": "http://testserver", "Referer": self.response.request.url}
                    return Page(form.submit(**pressed, headers=headers, status="*"), status)
        raise AssertionError(f"No button “{words}” in: {self.text}")

    def follow(self, words, status=200):
        for link in self.html.select("a"):
            if words in " ".join(link.get_text().split()):
                return Page(self.response.goto(link["href"], status="*"), status)
        raise AssertionError(f"No link “{words}” in: {self.text}")
