"""The pictures of the guides and the README.

The demo's numbers change with the date, so things are found by reference or order number.
"""

from .reader import Reader

WHOLE_PAGE = "main > *"


def open_job(reader: Reader, order_number: str) -> None:
    reader.press("Jobs", "link")
    reader.page.get_by_role("search").get_by_label("Search").fill(order_number)
    reader.enter()
    reader.open_row(order_number)


def supervisor(reader: Reader) -> None:
    page = reader.page
    reader.follow(page.get_by_role("button", name="Supervisor"))
    reader.picture("supervisor-today", "main > .heading", "main > .beside", without=".beside ~ *")

    open_job(reader, "PO-00430")  # a lot with a failure and its retest
    reader.follow(page.get_by_role("link", name="Lot 2"))
    reader.picture("lot", "main > .heading", "main .panel", "main .chart >> nth=0")

    open_job(reader, "PO-00437")  # a lot that is ready to report
    reader.press("Make the report", "link")
    page.get_by_label("Your password").fill("demo")
    reader.press("Sign and issue")
    reader.pdf_picture("report")


def technician(reader: Reader) -> None:
    page = reader.page
    reader.follow(page.get_by_role("button", name="Technician"))
    reader.picture("today", WHOLE_PAGE)

    reader.follow(page.get_by_role("link", name="TP3-2"))  # RMS T127, in two bottles
    reader.follow(page.get_by_role("link", name="Weigh with soil and liquid"))
    page.locator("[data-needed]:focus").press("F2")  # the demo's simulated balance
    reader.wait_until_saved(1)
    page.keyboard.type("25.0\n")
    reader.wait_until_saved(2)
    reader.picture("bench", "main .step", "main aside")

    reader.follow(page.get_by_role("link", name="Runs"))
    reader.open_row("L5-1")  # a core at the bench
    reader.follow(page.get_by_role("link", name="Weigh the core"))
    mass = page.get_by_role("textbox", name="Core (A)")
    mass.fill(f"{float(mass.input_value()) + 9:.1f}")
    mass.press("Enter")
    page.get_by_role("button", name="Typing mistake").wait_for()
    reader.picture("correction", "main .step")
    reader.press("Typing mistake")


def manager(reader: Reader) -> None:
    page = reader.page
    boxes = {"Name of the lab": "Example Soils Lab", "Address": "1 Example Road"}
    boxes |= {"Your full name": "Example Manager"}
    boxes |= {"Password": "silt and sand", "Password, again": "silt and sand"}
    for label, text in boxes.items():
        page.get_by_label(label).first.fill(text)
    page.get_by_label("One-person lab").check()
    page.get_by_label("Which test will you do first?").select_option("core-displacement")
    reader.press("Set up the lab")
    reader.picture("new-lab", WHOLE_PAGE)
