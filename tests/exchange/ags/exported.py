"""Exporting a project as AGS4, and reading the file back."""

import csv
import io

from density.exchange.ags import writing


def groups_of(content):
    """Read with the standard library, so as not to lean on our own reader."""
    groups = {}
    for kind, *fields in filter(None, csv.reader(io.StringIO(content.decode("utf-8-sig")))):
        if kind == "GROUP":
            rows = groups[fields[0]] = []
        elif kind == "HEADING":
            headings = fields
        elif kind == "DATA":
            rows.append(dict(zip(headings, fields, strict=True)))
    return groups


class Exported:
    def __init__(self, project):
        file = io.BytesIO()
        self.notes = writing.write(project, file)
        self.content = file.getvalue()
        self.groups = groups_of(self.content)

    def column(self, heading):
        return [row[heading] for row in self.groups[heading[:4]]]
