"""Finding things on a page as a person does."""

from contextlib import contextmanager

from playwright.sync_api import expect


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


def alert(page, title):
    return page.get_by_role("list", name="Alerts").get_by_role("listitem").filter(has_text=title)


def figure(page, name):
    """One of the figures at the top of the overview."""
    return page.locator("#counts > div").filter(has=page.get_by_text(name, exact=True)).locator("b")


def confirm(page, name, **values):
    """Fill in the open dialog's fields by their names, and press its button."""
    dialog = page.locator("#ask")
    for field, value in values.items():
        control = dialog.locator(f"[name={field}]")
        if isinstance(value, str):
            control.select_option(value)
        else:
            control.fill(str(value))
    with answered(page):
        button(dialog, name).click()
    expect(dialog).to_be_hidden()


def more(page, order, action):
    """Choose one of an order's further actions."""
    button(page, f"More for {order}").click()
    button(page.locator("#order-menu"), action).click()
