"""Ways to take a safeguard out of the nodes, which the campaign must then notice."""

from unittest.mock import patch

from cell_runtime.storage.work_count import WorkCount
from cell_scheduler.book.book_store import BookStore
from mau_fleet.inventory.inventory import Inventory
from worker_hmi.benches.node import BenchesNode


def answer_before_storing():
    save = BookStore.save

    def save_lazily(store, events):
        store.unsaved = [*getattr(store, "unsaved", ()), *events]
        if len(store.unsaved) > 10:
            save(store, store.unsaved)
            store.unsaved = []

    return patch.object(BookStore, "save", save_lazily)


def forget_counts():
    return patch.object(WorkCount, "start_of", lambda count, job, told, resumed: told)


def ignore_delivery_ids():
    restock = Inventory.restock
    return patch.object(Inventory, "restock", lambda self, _, *rest: restock(self, "", *rest))


def ignore_move_ids():
    fetch = Inventory.fetch

    def fetch_again(inventory, move, *rest):
        inventory._ledger.fetches.clear()
        return fetch(inventory, move, *rest)

    return patch.object(Inventory, "fetch", fetch_again)


def never_resend():
    start = BenchesNode.__init__

    def start_forgetful(benches, host):
        start(benches, host)
        send, sent = benches._send, set()
        benches._send = lambda command: command in sent or sent.add(command) or send(command)

    return patch.object(BenchesNode, "__init__", start_forgetful)


REMOVALS = {
    "storing": answer_before_storing,
    "counts": forget_counts,
    "delivery-ids": ignore_delivery_ids,
    "move-ids": ignore_move_ids,
    "resending": never_resend,
}
