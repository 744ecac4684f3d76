"""The forms for clients and projects."""

from django import forms

from density.core.transactions import write_transaction
from density.lab.models import User
from density.samples import register
from density.samples.models import Client, Project
from density.ui.fields import textarea
from density.ui.forms import EditForm

CODE_HINT = "Short, such as the contract number."


class ClientForm(EditForm):
    class Meta:
        model = Client
        fields = ["name", "contact", "address"]
        widgets = {"address": textarea(3)}


class ProjectForm(EditForm):
    client = forms.ModelChoiceField(Client.objects.all(), empty_label="Choose…")

    class Meta:
        model = Project
        fields = ["code", "name", "client"]


class ClientChoiceForm(forms.Form):
    """The fields that choose a client, or describe a new one."""

    client = forms.ModelChoiceField(
        Client.objects.all(), required=False, empty_label="A new client…"
    )
    client_name = forms.CharField(label="Client's name", max_length=200, required=False)
    client_contact = forms.CharField(label="Client's contact", max_length=200, required=False)

    def has_clients(self) -> bool:
        return Client.objects.exists()

    def require_client(self) -> None:
        if not self.cleaned_data.get("client"):
            self.require_field("client_name", "Choose a client, or give the new one's name.")
        elif self.cleaned_data.get("client_name"):
            self.add_error("client", "Choose “A new client…”, or clear the new name.")

    def require_field(self, name: str, message: str) -> None:
        if not self.cleaned_data.get(name) and not self.has_error(name):
            self.add_error(name, message)

    @write_transaction()
    def add_project(self, by: User, code: str, name: str) -> Project:
        cleaned = self.cleaned_data
        if not (client := cleaned["client"]):
            new_client = {"name": cleaned["client_name"], "contact": cleaned["client_contact"]}
            client = register.save(by=by, record=Client(), details=new_client)
        details = {"code": code, "name": name, "client": client}
        return register.save(by=by, record=Project(), details=details)


class NewProjectForm(ClientChoiceForm):
    code = forms.CharField(max_length=40, help_text=CODE_HINT)
    name = forms.CharField(max_length=200)

    def clean(self) -> None:
        self.require_client()


class ProjectChoiceForm(ClientChoiceForm):
    """The fields that choose a project, or describe a new one and perhaps a new client."""

    project = forms.ModelChoiceField(
        Project.objects.all(), required=False, empty_label="A new project…"
    )
    project_code = forms.CharField(max_length=40, required=False, help_text=CODE_HINT)
    project_name = forms.CharField(max_length=200, required=False)

    def has_projects(self) -> bool:
        return Project.objects.exists()

    def clean(self) -> None:
        super().clean()
        cleaned = self.cleaned_data
        if cleaned.get("project") and (cleaned.get("project_code") or cleaned.get("project_name")):
            self.add_error("project", "Choose “A new project…”, or clear the new code and name.")
        elif not cleaned.get("project"):
            self.require_field("project_code", "Choose a project, or give the new one a code.")
            self.require_field("project_name", "Give the new project a name.")
            self.require_client()

    def get_or_add_project(self, by: User) -> Project:
        """Call it in the transaction that stores what the project is for."""
        cleaned = self.cleaned_data
        if isinstance(cleaned["project"], Project):
            return cleaned["project"]
        return self.add_project(by, cleaned["project_code"], cleaned["project_name"])
