"""Ways to take a safeguard out of a node, which the checker must then notice."""


def answer_before_storing():
    from cell_scheduler.book.book_store import BookStore

    save, unsaved = BookStore.save, []

    def save_lazily(store, news):
        unsaved.extend(news)
        if len(unsaved) > 50:
            save(store, unsaved)
            unsaved.clear()

    BookStore.save = save_lazily


def forget_counts():
    from cell_runtime.storage.work_count import WorkCount

    start_of = WorkCount.start_of
    WorkCount.start_of = lambda count, job, told, resumed: start_of(count, job, told, resumed=False)


def ignore_delivery_ids():
    from mau_fleet.inventory.inventory import Inventory

    restock = Inventory.restock
    Inventory.restock = lambda stores, _, *delivery: restock(stores, "", *delivery)


def forget_the_time():
    from cell_bringup.clock_file import ClockMark

    ClockMark.write = lambda *_: None


REMOVALS = {
    "storing": answer_before_storing,
    "counts": forget_counts,
    "delivery-ids": ignore_delivery_ids,
    "clock-mark": forget_the_time,
}
