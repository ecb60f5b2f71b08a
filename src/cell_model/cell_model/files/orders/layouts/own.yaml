# The cell's own headers. A file that has the three required ones is not taken for an ERP's
# unless it bears one of that ERP's marks. docs/order-layouts.md explains the keys.
name: ""
columns:
  id: [id, Order, Order ID, Order No, Order Nr, Order number, Work order, Job]
  product: [product, Item, Article, SKU, Product ID, Product code, Part number]
  quantity: [quantity, Qty, Units, Count, Pcs, Order qty, Amount]
  release: [release, Release date, Release time]
  due: [due, Due date, Due time, Due by, Deadline]
  priority: [priority, Prio]
  release_time: [Release time]
  due_time: [Due time]
