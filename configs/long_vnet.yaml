# A V-net of two 300 km pipes, whose line pack lasts for hours. Here a branch can rest while the other is
# loaded, so `worst_case: switching` oversells. Try it, and then `gascap check --stress`.
name: Long V-net, transient
probability: 0.9

gas:
  speed_of_sound: 340.29 m/s

network:
  entry: entry
  nodes:
    entry: {min_pressure: 50 bar, max_pressure: 60 bar}
    north: {min_pressure: 50 bar, max_pressure: 70 bar}
    south: {min_pressure: 50 bar, max_pressure: 70 bar}
  pipes:
    - {from: entry, to: north, length: 300 km, diameter: 1.4 m, friction: 0.010541}
    - {from: entry, to: south, length: 300 km, diameter: 1.4 m, friction: 0.010541}

loads:
  file: loads/paper.yaml
  scale: {north: 12, south: 12}
  correlation: 0.95  # both exits have nearly the same weather

flow:
  model: transient
