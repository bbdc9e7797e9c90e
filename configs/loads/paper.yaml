# The load statistics of Heitsch, Henrion and Tischendorf, doi:10.20347/WIAS.PREPRINT.3066, section 2.4.
# A day's load at hour t is a base with a morning and an evening peak:
#   base + height1 exp(-exp(sharpness1) (t - hour1)²) + height2 exp(-exp(sharpness2) (t - hour2)²)
# The mean day runs from 11 to 16 kg/s. A scenario sizes it for each node with `scale`.
format: 1
model: two-peak
unit: kg/s
#      base     height1 sharp1   hour1   height2 sharp2  hour2
mean: [10.8679, 5.0149, -2.7452, 8.8464, 4.4975, -3.235, 18.188]
covariance:
  - [ 1.5467,  0.0350,  0.0049,  0.0915,  0.1119,  0.0037, -0.2588]
  - [ 0.0350,  0.7836, -0.0309,  0.0084,  0.8738, -0.0940, -0.0553]
  - [ 0.0049, -0.0309,  0.0646, -0.0598,  0.0012, -0.0443, -0.0712]
  - [ 0.0915,  0.0084, -0.0598,  0.1205,  0.0251,  0.0397,  0.0486]
  - [ 0.1119,  0.8738,  0.0012,  0.0251,  1.3963, -0.2593, -0.3194]
  - [ 0.0037, -0.0940, -0.0443,  0.0397, -0.2593,  0.1280,  0.1640]
  - [-0.2588, -0.0553, -0.0712,  0.0486, -0.3194,  0.1640,  0.3888]
