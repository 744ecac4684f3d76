"""A job of two cores, from the door to its signed report, by the keyboard alone."""

from playwright.sync_api import expect

from .keying import key_in

MAX_TABS = 150
# The method's own example, and the same with a core of 1407 g: 2.02 g/mL over 1.119.
DRY_DENSITIES = ["1796.2", "1805.2"]


def tab_to(control):
    expect(control).to_be_visible()
    for _ in range(MAX_TABS):
        if control.evaluate("control => control === document.activeElement"):
            return control.page.keyboard
        control.page.keyboard.press("Tab")
    raise AssertionError(f"The Tab key does not reach {control}.")


def go(page, name, role="button"):
    keyboard = tab_to(page.get_by_role(role, name=name).first)
    with page.expect_navigation():
        keyboard.press("Enter")


def send(page, label, text):
    """Type in a form's last box, and press Enter."""
    keyboard = tab_to(page.get_by_label(label))
    with page.expect_navigation():
        keyboard.type(f"{text}\n")


def book_in(page, project):
    go(page, "Book in a job", "link")
    tab_to(page.get_by_label("Project").first).type(project)
    for row in (1, 2):
        tab_to(page.get_by_label(f"Row {row}: Reference")).type(f"K{row}")
        tab_to(page.get_by_label(f"Row {row}: Core density")).press("Space")
    go(page, "Book in")


def weigh(page):
    go(page, "Start a batch of 2", "link")
    go(page, "Start the batch")
    go(page, "Save and go on")
    for keyed in (["0", "500"] * 2, ["1400", "1407"], ["695"] * 2, ["447"] * 2):
        expect(page.locator("[data-needed]:focus")).to_be_visible()
        with page.expect_navigation():
            key_in(page, *keyed)
    go(page, "Save and go on")
    go(page, "Submit the 2 that are ready")


def change_to_supervisor(page, password):
    tab_to(page.locator(".menu.person summary")).press("Enter")
    go(page, "Change user", "link")
    keyboard, supervisor = tab_to(page.get_by_role("radio").first), page.get_by_label("Supervisor")
    for _ in page.get_by_role("radio").all():
        if not supervisor.is_checked():
            keyboard.press("ArrowDown")
    send(page, "Password", password)


def open_job(page, number):
    go(page, "Jobs", "link")
    go(page, number, "link")


def take_a_job_to_its_report(page, project, password):
    """It starts on a technician's Today, and gives the report's PDF."""
    book_in(page, project)
    job = page.url.split("/")[-2]
    weigh(page)
    change_to_supervisor(page, password)
    open_job(page, job)
    go(page, "Sign 2", "link")
    tab_to(page.get_by_role("button", name="Tick all")).press("Space")
    send(page, "Your password", password)
    open_job(page, job)
    go(page, "Make the report", "link")
    send(page, "Your password", password)
    link = page.get_by_role("link", name="Download the PDF")
    tab_to(link)
    return page.request.get(link.get_attribute("href"), timeout=120_000).body()
