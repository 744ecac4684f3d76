"""The two tutorials, word for word."""

from .reader import Reader

DEPOT = "DEPOT: Depot hardstand"


def sign(reader: Reader, button: str) -> None:
    reader.fill("Your password", "demo")
    reader.press(button)


def first_test(reader: Reader) -> None:
    reader.press("Technician")
    reader.press("Register a sample", "link")
    reader.choose("Project", DEPOT)
    reader.fill("Client's reference", "My core")
    reader.choose("Test to start", "Core density")
    reader.press("Save and start a test")
    reader.press("Start the test")
    reader.press("Save and go on")

    reader.type_readings("0", "500")
    reader.wait_until_saved(1)
    reader.picture("step", "main .step")
    reader.enter()
    for readings in (["1400"], ["695", ""], ["447"]):
        reader.type_readings(*readings)
        reader.enter()
    reader.press("Save and go on")
    reader.sees("1796.2")
    with reader.window_ending_under("main .folds", room=84):
        reader.picture("worksheet", "main .sheet-page > .panel", "main .saving")
    reader.press("Submit for review")

    reader.click("Hand over for review")
    reader.choose("Who will review it?", "Demo Supervisor")
    reader.fill("Their password", "demo")
    reader.press("Change user and review")
    reader.picture(
        "review",
        "main > .heading",
        "main .evidence",
        "main aside .panel",
        without=".review > div:last-child",
    )
    sign(reader, "Approve and issue")
    reader.follow(reader.page.get_by_role("status").get_by_role("link", name="C-"))
    reader.sees("My core", "1796.2")
    reader.pdf_picture("certificate")


def first_job(reader: Reader) -> None:
    page = reader.page

    reader.press("Technician")
    reader.press("Book in a job", "link")
    reader.choose("Project", DEPOT)
    reader.fill("Client's order number", "PO 42")
    page.get_by_label("Row 1: Reference").click()
    reader.type("M1", "M2", "M3")
    page.get_by_label("AASHTO T 265 on every sample").check()
    reader.picture("book-in", "main .panel:has(table)")
    reader.press("Book in")

    reader.press("Start a batch of 3", "link")
    reader.click("4.75 mm")
    reader.press("Start the batch")
    reader.type_readings("30.0", "150.0", "31.0", "156.0", "29.5", "159.5")
    reader.wait_until_saved(5)
    reader.picture("batch", "main .panel")
    reader.enter()
    reader.type_readings("135.0", "138.5", "145.0")
    reader.enter()
    reader.sees("14.3", "16.3", "12.6")  # 15 / 105, 17.5 / 107.5 and 14.5 / 115.5
    reader.press("Submit the 3 that are ready")

    page.get_by_role("banner").get_by_text("Demo Technician").first.click()
    reader.press("Change user", "link")
    reader.click("Demo Supervisor")
    reader.fill("Password", "demo")
    reader.press("Change user")
    reader.press("Jobs", "link")
    reader.open_row("PO 42")
    reader.press("Sign 3", "link")
    reader.click("Tick all")
    reader.picture("queue", "main form[method=post]")
    sign(reader, "Approve and issue")

    reader.press("Back to job", "link")
    reader.picture("job", "main > .heading", "main .panel:has(table)")
    reader.press("Make the report", "link")
    sign(reader, "Sign and issue")
    reader.sees("Download the PDF")
    reader.press("Send it", "link")
    reader.click("It was handed over some other way")
    reader.fill("Or the name of whoever took it", "Site office")
    reader.press("Record the hand-over")
    reader.sees("Report", "Site office")
