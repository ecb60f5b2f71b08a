"""Finding things on a page as a person does."""

from contextlib import contextmanager


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


@contextmanager
def answered(page):
    """Wait for the answer to the command that the block sends, before cell time moves on."""
    with page.expect_response(lambda response: response.request.method != "GET"):
        yield


def press(page, name):
    """Click a button that sends a command, and wait for the answer."""
    with answered(page):
        button(page, name).click()


def bench(page):
    return page.get_by_role("region", name="On your bench")


def upload(page, name, content):
    """Import a list on the overview, and return where the outcome shows."""
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("a list of orders").set_input_files(file)
    button(page, "Import").click()
    return page.locator("#import").get_by_role("status")


def row(page, order):
    return page.get_by_role("row").filter(has=page.get_by_text(order, exact=True))
