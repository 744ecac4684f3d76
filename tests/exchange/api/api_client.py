"""A program that uses the API. Every answer that it gets is checked against the schema."""

import json
import re
from functools import cache
from uuid import uuid4

from django.test import Client
from jsonschema import Draft202012Validator

from density.exchange.api import tokens
from density.exchange.api.views import schema
from tests.support.example_lab import PASSWORD

ROOT = "/api/v1/"
BENCH = {"balance": "B1", "thermometer": "T1"}


@cache
def document():
    return json.loads(schema.document())


def operation(method, path):
    for template, operations in document()["paths"].items():
        if re.fullmatch(re.sub(r"\\{\w+\\}", r"[\\w-]+", re.escape(template)), path):
            return operations.get(method.lower())
    return None


def conform(value, described):
    whole = {**described, "components": document()["components"]}
    Draft202012Validator(whole, format_checker=Draft202012Validator.FORMAT_CHECKER).validate(value)


def secret_of(person, read_only=False):
    return tokens.make(by=person, password=PASSWORD, name=uuid4().hex, read_only=read_only)


def readings(column, determination=None, **more):
    each = {"determination": determination} if determination else {}
    return {"readings": [{"key": k, "value": v, **each} for k, v in column.items()], **more}


class Program:
    def __init__(self, person=None, secret=None):
        self.secret = secret or (person and secret_of(person))
        headers = {"Authorization": f"Bearer {self.secret}"} if self.secret else {}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def send(self, method, path, body=b"", kind="application/json", key="", **more):
        path = path if path.startswith("/") else ROOT + path
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        headers = {} if key is None else {"Idempotency-Key": key or uuid4().hex}
        response = self.client.generic(method, path, content, kind, headers=headers, **more)
        described = operation(method, path.partition("?")[0])
        if response.status_code >= 400:
            assert response["Content-Type"] == "application/json"
            conform(response.json(), {"$ref": "#/components/schemas/Error"})
            assert response.json()["message"]
            return response
        answer = described["responses"][str(response.status_code)]["content"]
        shape = answer[response["Content-Type"]]["schema"]
        if response["Content-Type"] == "application/json":
            conform(response.json(), shape)
        if "requestBody" in described and not isinstance(body, bytes):
            conform(body, described["requestBody"]["content"]["application/json"]["schema"])
        return response

    def get(self, path, status=200):
        return _json(self.send("GET", path), status)

    def post(self, path, body=b"", status=200, **more):
        return _json(self.send("POST", path, body, **more), status)

    def items(self, path, *keys):
        found = self.get(path)["items"]
        if len(keys) == 1:
            return [each[keys[0]] for each in found]
        return [tuple(each[key] for key in keys) for each in found] if keys else found


def _json(response, status):
    assert response.status_code == status, response.content.decode()
    return response.json()
