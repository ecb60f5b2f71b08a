"""Web pages that are packed like an e-mail (MHTML). Call it in a limited child process."""

import email


def pages_in_archive(content: bytes) -> list[tuple[bytes, str | None]]:
    """Return the HTML pages, each with the encoding that is stated for it."""
    pages = []
    for part in email.message_from_bytes(content).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            pages.append((page, part.get_content_charset()))
    return pages
