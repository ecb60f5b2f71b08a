# The cell's own headers. A file that has the three required ones is not taken for an ERP's
# unless it bears one of that ERP's marks.
#
# An ERP's layout has these keys, and falls back on this file and common.yaml. Letter case, accents
# and punctuation do not count in headers and words.
#
#   name              what the note calls the list
#   marks             headers that only this system writes. One is enough; `A + B` needs both
#   affix             a regular expression for what it adds to headers, such as (GMEIN); a mark too
#   columns           for each field, groups of headers, the preferred group first. `lost` is taken
#                     off beside `produced`. The nth group of `due_time` goes with the nth of `due`
#   statuses          the words for `open`, and for each reason to leave a row out
#   flags             for each reason, the columns in which a tick leaves a row out
#   priorities        the words for each priority
#   empty             what stands for no date or no time
#   product_patterns  regular expressions whose first group may be the product
#   traits            any of `Trait` in layout.py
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
