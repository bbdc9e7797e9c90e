# A synthetic tree in hills, for the comparison with pandapipes. `record.py` reads the same numbers.
probability: 0.9
gas: {temperature: 283.15 K, molar_mass: 17.5 kg/kmol, compressibility: 0.9}
network:
  entry: entry
  nodes:
    entry: {min_pressure: 70 bar, max_pressure: 70 bar, height: 100 m}
    fork: {min_pressure: 20 bar, max_pressure: 80 bar, height: 350 m, fixed_load: 8 kg/s}
    pass: {min_pressure: 20 bar, max_pressure: 80 bar, height: 900 m, fixed_load: 12 kg/s}
    valley: {min_pressure: 20 bar, max_pressure: 80 bar, height: 250 m, fixed_load: 15 kg/s}
    coast: {min_pressure: 20 bar, max_pressure: 80 bar, height: 0 m, fixed_load: 40 kg/s}
    field: {min_pressure: 20 bar, max_pressure: 80 bar, height: 500 m, fixed_load: -10 kg/s}
  pipes:
    - {from: entry, to: fork, length: 60 km, diameter: 0.7 m, roughness: 0.05 mm}
    - {from: fork, to: pass, length: 35 km, diameter: 0.45 m, roughness: 0.1 mm}
    - {from: valley, to: pass, length: 25 km, diameter: 0.35 m, roughness: 0.1 mm}
    - {from: fork, to: coast, length: 45 km, diameter: 0.5 m, roughness: 0.02 mm}
    - {from: coast, to: field, length: 20 km, diameter: 0.3 m, roughness: 0.05 mm}
