"""Importing samples from their list, where no project has yet been chosen."""

from tests.support.lots import other_project

PASTED = "Reference\tLocation\nTP7\tCh 100\n"


def test_the_only_project_is_chosen_already(lab):
    page = lab.bench.open("/samples/").follow("Import samples").press("Preview", pasted=PASTED)
    assert page.path.startswith(f"/projects/{lab.project.pk}/import/")
    assert "TP7" in page.text


def test_with_several_projects_one_must_be_chosen_and_the_list_is_kept_meanwhile(lab):
    dam = other_project(lab)
    page = lab.bench.open("/samples/").follow("Import samples").press("Preview", pasted=PASTED)
    assert "Choose the project" in page.errors
    page = page.press("Preview", project=dam.pk)
    assert page.path.startswith(f"/projects/{dam.pk}/import/")
    assert "TP7" in page.text


def test_a_viewer_is_not_offered_it(lab):
    assert "Import samples" not in lab.visit(lab.viewer).open("/samples/").text
