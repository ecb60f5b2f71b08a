# The nine experiments of Kousi and others (2018): three thresholds by one, two and three shelves,
# for a year each. The paper gives no costs and no tolerance on the output, so those are ours.
version: 1
name: Rear axle plant, thresholds by shelves
plant: plant.yaml
duration: 518400 min
replications: 3
seed: 1

grid:
  supply: threshold
  threshold: [10, 15, 25]
  shelves: [1, 2, 3]

cost:
  currency: EUR
  mau: 45000
  shelf: 4000
  per_unit: {threshold: 50}    # for the stock that waits at the lines

target:
  output: 342144               # 99% of the 345,600 units that the cycle time allows
