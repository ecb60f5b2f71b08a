"""Finding things on a page as a person does."""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def bench(page):
    return page.get_by_role("region", name="On your bench")


def row(page, order):
    return page.get_by_role("row").filter(has=page.get_by_text(order, exact=True))
