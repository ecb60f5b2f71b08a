# yaml-language-server: $schema=plant.schema.json
# A small cell to make your own. Times are seconds, and distances metres.
# 'cell check plant.yaml --report floor.html' names any mistake, and draws the floor.
version: 1
name: My cell

products:
  - id: lamp
    cobot_time: 5            # for the cobot to pick one unit's kit
    assembly_time: 20        # for a worker to assemble it: a first guess, until their pace is learned
    kit_parts: {shade: 1}    # what the cobot takes from its bins for one unit
    bench_parts: {screw: 3}  # what the worker takes from the bench's boxes
    transfer_batch: 3        # units that move on together; by default the whole order
    # changeover_time: 2m    # to set a bench up for it after another product
    instructions:            # shown on the worker's page
      - Seat the shade on the base.
      - Fit three screws, hand tight.
  # A product with other steps has a routing in place of the two times:
  # - id: lantern
  #   transfer_batch: 3
  #   routing:
  #     - {id: kit, modes: [{by: cobot, time: 5}, {by: worker, time: 12}]}
  #     - {id: wire, by: worker, time: 30, parts: {screw: 2}}
  #     - {id: close, by: [worker, cobot], time: 8}

cobots:
  - id: cobot1

workers:
  - id: w1                   # their page is /worker/w1
    # skills: [lamp]         # by default every product
    # shifts: [day]          # by default always there; cobots and MAUs can have shifts too
    # absences: [2027-01-04]

# timezone: Europe/Berlin    # by default the machine's
# holidays: [2027-05-06, {from: 2027-08-02, to: 2027-08-13}]
# shifts:
#   - id: day
#     start: 06:00
#     end: 14:00
#     days: [mon, tue, wed, thu, fri]
#     breaks: [{start: 09:00, end: 09:15}]

# buffer: 4                  # batches that fit in front of each operation; by default any number

# Without a floor, parts never run out. Positions are [x, y] from the lower left corner.
floor:
  size: [11, 7]
  stations:                  # one for each cobot and worker; a MAU stops at the dock
    - {id: kitting, cobot: cobot1, at: [7, 3], dock: [5.6, 3]}
    - {id: bench1, worker: w1, at: [7, 4.05], dock: [7, 5.2]}  # within the arm's reach
  markets:                   # where boxes are filled, and the stock at the first start
    - {id: store, at: [0.9, 3], dock: [2.1, 3], stock: {shade: 500, screw: 2000}}
  boxes:                     # at `threshold` parts or fewer, a box is low
    - {id: shades, part: shade, station: kitting, market: store, capacity: 12, threshold: 3}
    - {id: screws, part: screw, station: bench1, market: store, capacity: 45, threshold: 9}
  maus:                      # each waits at its home, at the end of a lane of its own
    - {id: mau1, home: [4, 1.2]}
  junctions:
    crossing: [4, 3]
    corner: [4, 6.2]
    top: [7, 6.2]
  lanes:                     # chains of junctions, docks and homes, straight from each to the next
    - [store, crossing, kitting]
    - [mau1, crossing, corner, top, bench1]

# What simulated workers really do. The cell never sees this; it learns from each Done.
simulation:
  workers:
    - {id: w1, assembly_time: {lamp: 17}, variation: 0.1}
