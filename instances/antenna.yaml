# Where to put an antenna. No place meets every wish, so find those that meet the most.
variables:
  x: {interval: [-4, 4]}
  y: {interval: [-4, 4]}
constraints:
  - sqrt((x + 1)^2 + y^2) <= 2         # within reach of the town
  - sqrt((x - 1)^2 + (y - 1)^2) <= 2   # and of the school
  - sqrt((x - 3)^2 + (y + 3)^2) <= 1   # and of the farm
  - abs(y - sin(2 * x) / 2) >= 0.3     # away from the river
  - -3 <= x + y <= 1.5                 # inside the district
