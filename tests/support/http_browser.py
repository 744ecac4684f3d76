"""Someone at a browser, over one real HTTP connection. Light enough to time a server with."""

import re
from html import unescape
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import NamedTuple
from urllib.parse import urlencode


class Answer(NamedTuple):
    status: int
    path: str
    content: bytes

    @property
    def text(self):
        return self.content.decode()

    def hidden(self, name):
        return unescape(re.search(f'name="{name}" value="([^"]*)"', self.text)[1])

    def names(self, pattern):
        return re.findall(f' name="({pattern})"', self.text)


class HttpBrowser:
    def __init__(self, port, cookies=()):
        self.connection, self.cookies = HTTPConnection("127.0.0.1", port, timeout=60), dict(cookies)

    def sign_in(self, username, password="demo"):
        self.get("/sign-in/")
        answer = self.post("/sign-in/", {"username": username, "password": password}, follow=False)
        assert answer.status == 302, answer.text
        return self

    def registration(self, reference="New"):
        """The address and the fields that register a sample in the demo's project."""
        page = self.get("/samples/new/")
        return page.path, {
            "project": 1,
            "reference": reference,
            "received_at": page.hidden("received_at"),
        }

    def approval(self, run):
        """The address and the fields that approve this run as it now reads."""
        page = self.get(f"/runs/{run}/review/")
        accepted = dict.fromkeys(page.names(r"accept-\w+"), "on")
        return page.path, {**accepted, "seen": page.hidden("seen"), "password": "demo"}

    def get(self, path, follow=True):
        return self._ask("GET", path, None, follow)

    def post(self, path, fields, follow=True):
        body = urlencode({"csrfmiddlewaretoken": self.cookies["csrftoken"], **fields})
        return self._ask("POST", path, body.encode(), follow)

    def upload(self, path, name, filename, content):
        """Send a form with one file."""
        boundary, token = "0123456789boundary", self.cookies.get("csrftoken", "")
        part = f"--{boundary}\r\nContent-Disposition: form-data; name="
        before = f'{part}"csrfmiddlewaretoken"\r\n\r\n{token}\r\n'
        before += f'{part}"{name}"; filename="{filename}"\r\n\r\n'
        body = before.encode() + content + f"\r\n--{boundary}--\r\n".encode()
        return self._ask("POST", path, body, True, f"multipart/form-data; boundary={boundary}")

    def _ask(self, method, path, body, follow, kind="application/x-www-form-urlencoded"):
        headers = {"Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items())}
        if body:
            headers["Content-Type"] = kind
        try:
            self.connection.request(method, path, body, headers)
            response = self.connection.getresponse()
            content = response.read()
        except BaseException:
            self.connection.close()
            raise
        for header in response.headers.get_all("Set-Cookie", []):
            self.cookies |= {name: each.coded_value for name, each in SimpleCookie(header).items()}
        if follow and response.status == 302:
            return self.get(response.headers["Location"].partition("#")[0])
        return Answer(response.status, response.headers.get("Location", path), content)
