# The single pipe of doi:10.20347/WIAS.PREPRINT.3066, section 3.
# The paper's transient recipe, with one segment for each pipe.
# This reproduces the paper. To sell capacity, use the default settings of pipe_transient.yaml.
name: Single pipe, two-point scheme
probability: 0.9  # the share of days on which every pressure must stay within its bounds

gas:
  speed_of_sound: 340.29 m/s

network:
  entry: entry
  nodes:
    entry: {min_pressure: 58 bar, max_pressure: 60 bar}
    exit: {min_pressure: 53 bar, max_pressure: 57 bar}
  pipes:
    - {from: entry, to: exit, length: 50 km, diameter: 1 m, friction: 0.010541}

loads:
  file: loads/paper.yaml
  scale: {exit: 12}  # the paper prints 0.012, at which no day is feasible

flow:
  model: transient
  scheme: two-point        # friction at the outlet pressure of each segment
  segments: 1
  entry_pressure: highest  # holds an exit at its upper bound
  worst_case: switching    # the one pattern of use that is worst in quasi-static flow
  start: steady
